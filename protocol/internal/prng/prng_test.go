package prng

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// Stream 0 is SplitMix64 with a seed of zero, whose first outputs are well known.
func TestTheSequenceIsSplitMix64(t *testing.T) {
	for n, want := range []uint64{0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F} {
		if got := Stream(0).At(n); got != want {
			t.Errorf("number %d is %#x", n, got)
		}
	}
}

func TestAPermutationHasEachNumberOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		order := Stream(rapid.Uint32().Draw(t, "stream")).Permutation(rapid.IntRange(0, 300).Draw(t, "size"))
		for i, n := range slices.Sorted(slices.Values(order)) {
			if int(n) != i {
				t.Fatal(order)
			}
		}
	})
}
