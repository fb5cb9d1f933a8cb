package dsp

// History keeps the newest part of a stream, addressed by position in the whole stream.
type History[T any] struct {
	ring []T
	end  int64
}

// NewHistory keeps at least size values.
func NewHistory[T any](size int) *History[T] {
	return &History[T]{ring: make([]T, PowerOfTwo(size))}
}

// End is the number of values written so far.
func (h *History[T]) End() int64 { return h.end }

// Write adds values to the stream.
func (h *History[T]) Write(values []T) {
	for len(values) > 0 {
		n := copy(h.ring[h.end&int64(len(h.ring)-1):], values)
		values = values[n:]
		h.end += int64(n)
	}
}

// Read fills out from a position on. What is forgotten or yet to come reads as zero.
func (h *History[T]) Read(out []T, from int64) {
	clear(out)
	first := max(from, h.end-int64(len(h.ring)), 0)
	last := min(from+int64(len(out)), h.end)
	for first < last {
		at := first & int64(len(h.ring)-1)
		copied := copy(out[first-from:last-from], h.ring[at:])
		first += int64(copied)
	}
}
