package audio

import "sync/atomic"

// ring passes samples from the capture callback to the station without a lock.
type ring struct {
	samples       []float32
	written, read atomic.Int64
}

// put adds a sample, unless the reader has fallen a whole ring behind.
func (r *ring) put(sample float32) {
	if at := r.written.Load(); at-r.read.Load() < int64(len(r.samples)) {
		r.samples[at%int64(len(r.samples))] = sample
		r.written.Store(at + 1)
	}
}

// drain appends all that is waiting.
func (r *ring) drain(out []float32) []float32 {
	at, end := r.read.Load(), r.written.Load()
	for ; at < end; at++ {
		out = append(out, r.samples[at%int64(len(r.samples))])
	}
	r.read.Store(end)
	return out
}
