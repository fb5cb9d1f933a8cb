// Package prng is the pseudo-random sequence that waveforms are specified by, so it must never change.
package prng

// Stream names one of many independent sequences.
type Stream uint32

// At is the sequence's nth number: SplitMix64's mixing function on the stream and the index together.
func (s Stream) At(n int) uint64 {
	z := (uint64(s)<<32 + uint64(n) + 1) * 0x9E3779B97F4A7C15
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}

// Bit is the top bit of the nth number.
func (s Stream) Bit(n int) uint8 { return uint8(s.At(n) >> 63) }

// Permutation is a Fisher-Yates shuffle of the numbers below size.
func (s Stream) Permutation(size int) []int32 {
	order := make([]int32, size)
	for i := range order {
		j := s.At(i) % uint64(i+1)
		order[i] = order[j]
		order[j] = int32(i)
	}
	return order
}
