package audio

import "sync"

// ring passes samples from the capture callback to the station. When it is full the oldest give way,
// since an old frame can no longer be answered.
type ring struct {
	mu           sync.Mutex
	samples      []float32
	first, count int
	dropped      int // since the last drain
}

func (r *ring) put(samples []float32) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, x := range samples {
		r.samples[(r.first+r.count)%len(r.samples)] = x
		if r.count < len(r.samples) {
			r.count++
		} else {
			r.first = (r.first + 1) % len(r.samples)
			r.dropped++
		}
	}
}

// drain appends all that is waiting, and counts the samples that were dropped before it.
func (r *ring) drain(out []float32) (_ []float32, dropped int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	end := r.first + r.count
	wrapped := max(end-len(r.samples), 0)
	out = append(out, r.samples[r.first:end-wrapped]...)
	out = append(out, r.samples[:wrapped]...)
	dropped = r.dropped
	r.first = 0
	r.count = 0
	r.dropped = 0
	return out, dropped
}
