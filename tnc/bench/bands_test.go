package bench

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"heaviside/dsp/channel"
)

// One short link can lose its call or a header to a noise, so only the mean is held to a floor.
// Kennelly's modem has a test for each noise alone.
func TestLinksKeepTheirSpeedOnARealBand(t *testing.T) {
	lengthy(t)
	const (
		seed       = 11
		length     = 30 * time.Second
		leastShare = 0.45
	)
	link := fastLink(500, channel.AWGN, 8)
	troubles := append([]*trouble{nil}, bandTroubles()...)
	speeds := inParallel(t.Context(), len(troubles), func(i int) float64 {
		return link.onABand(troubles[i]).sustained(seed, length)
	})
	share := stat.Mean(speeds[1:], nil) / speeds[0]
	t.Logf("%.2f: %.0f", share, speeds)
	if !(share > leastShare) { // NaN is wrong data
		t.Error("they keep too little of the first, which is on a quiet band")
	}
}
