package bench

import (
	"strconv"
	"strings"
	"testing"

	"heaviside/dsp/channel"
)

func TestThroughput(t *testing.T) {
	for c, least := range map[condition]float64{
		{2000, channel.AWGN, 20}: 11500, {2000, channel.AWGN, 10}: 5200, {2000, channel.Poor, 20}: 3800,
		{500, channel.AWGN, 20}: 2950, {500, channel.Poor, 10}: 950, {500, channel.AWGN, -6}: 600,
	} {
		if got := c.throughput(7); got < least {
			t.Errorf("%v: %.0f bytes a minute", c, got)
		}
	}
}

func TestMailCrossesDeepInTheNoise(t *testing.T) {
	for _, c := range []condition{{2000, channel.AWGN, -8}, {500, channel.Poor, 0}} {
		if c.mailTime(7) == 0 {
			t.Errorf("%v: it failed", c)
		}
	}
}

func TestMemoryAndGoroutinesStayFlat(t *testing.T) {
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
