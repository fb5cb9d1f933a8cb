package bench

import (
	"strconv"
	"strings"
	"testing"

	"heaviside/dsp/channel"
)

func TestThroughput(t *testing.T) {
	lengthy(t)
	for c, least := range map[condition]float64{
		{width: 2000, path: channel.AWGN, snr: 20}: 11500, {width: 2000, path: channel.AWGN, snr: 10}: 5200, {width: 2000, path: channel.Poor, snr: 20}: 3800,
		{width: 500, path: channel.AWGN, snr: 20}: 2950, {width: 500, path: channel.Poor, snr: 10}: 950, {width: 500, path: channel.AWGN, snr: -6}: 600,
	} {
		if got := c.throughput(7); got < least {
			t.Errorf("%v: %.0f bytes a minute", c, got)
		}
	}
}

func TestMailCrossesDeepInTheNoise(t *testing.T) {
	for _, c := range []condition{{width: 2000, path: channel.AWGN, snr: -8}, {width: 500, path: channel.Poor, snr: 0}} {
		if c.mailTime(7) == 0 {
			t.Errorf("%v: it failed", c)
		}
	}
}

func TestMemoryAndGoroutinesStayFlat(t *testing.T) {
	lengthy(t)
	table := endurance(t.Context(), Plan{Trials: 4, Seed: 7})
	heap, goroutines := column(t, table, 1), column(t, table, 2)
	if !strings.HasPrefix(table[2][0], strconv.Itoa(4*enduranceBytes)) {
		t.Error("\n", table)
	}
	// What is remembered of failed frames comes and goes.
	const slack = 2500
	if heap[1] > heap[0]+slack || heap[3] > heap[2]+slack || goroutines[3] > goroutines[0] {
		t.Error("\n", table)
	}
}
