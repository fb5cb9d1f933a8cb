package bench

import (
	"bytes"
	"math"
	"runtime"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"heaviside/dsp/channel"
	"heaviside/protocol"
)

func TestThroughput(t *testing.T) {
	lengthy(t)
	for c, least := range map[condition]float64{
		{width: 2000, path: channel.AWGN, snr: 20}: 11500, {width: 2000, path: channel.AWGN, snr: 10}: 5200, {width: 2000, path: channel.Poor, snr: 20}: 3800,
		{width: 500, path: channel.AWGN, snr: 20}: 2950, {width: 500, path: channel.Poor, snr: 10}: 950, {width: 500, path: channel.AWGN, snr: -6}: 600,
	} {
		if got := c.throughput(7); !(got >= least) {
			t.Errorf("%v: %.0f bytes a minute", c, got)
		}
	}
}

// With this seed one ACK is missed. Its repeats have longer leaders, and must not be doubted for coming later.
func TestAWeakACKWithALongerLeaderIsStillOnTime(t *testing.T) {
	if seconds := (condition{width: 2000, path: channel.AWGN, snr: -6}).mailTime(
		1002,
	); !(seconds > 0 && seconds < 120) {
		t.Errorf("the mail took %.0f s", seconds)
	}
}

func TestMailCrossesDeepInTheNoise(t *testing.T) {
	lengthy(t)
	for _, c := range []condition{{width: 2000, path: channel.AWGN, snr: -8}, {width: 500, path: channel.Poor, snr: 0}} {
		if !(c.mailTime(7) > 0) {
			t.Errorf("%v: it failed", c)
		}
	}
}

// leastHeap is the smallest footprint while some messages cross. What is remembered of failed frames comes and goes.
func leastHeap(t *testing.T, l *link, messages, size int) int {
	t.Helper()
	least := math.MaxInt
	for range messages {
		if arrived := l.send(0, make([]byte, size), time.Hour); arrived != float64(size) {
			t.Fatalf("%v bytes arrived", arrived)
		}
		kilobytes, _ := strconv.Atoi(footprint())
		least = min(least, kilobytes)
	}
	runtime.KeepAlive(l)
	return least
}

func TestALinkKeepsNothingOfWhatItHasCarried(t *testing.T) {
	lengthy(t)
	const size, slack = 10_240, 25 // the slack, in kB, is under a third of what crosses between the two figures
	l := condition{width: 2000, path: channel.AWGN, snr: 30}.connect(7)
	before := leastHeap(t, l, 2, size)
	leastHeap(t, l, 7, size)
	if after := leastHeap(t, l, 2, size); after > before+slack {
		t.Errorf("the heap has grown from %d to %d kB", before, after)
	}
}

func TestListeningKeepsNothingOfWhatItHasHeard(t *testing.T) {
	lengthy(t)
	const slack = 2000 // kB: four failed frames. The 45 minutes between the figures are 130 MB of audio, and 45 frames.
	table := endurance(t.Context(), Plan{Trials: 4, Seed: 7})
	if heap := column(t, table, 1); heap[3] > heap[2]+slack {
		t.Error("\n", table)
	}
}

func TestWrongOrLostDataIsAFailureAndNotALowSpeed(t *testing.T) {
	for name, spoil := range map[string]func(*bytes.Buffer){
		"a wrong byte": func(arrived *bytes.Buffer) { arrived.Bytes()[0]++ },
		"a lost end":   func(arrived *bytes.Buffer) { arrived.Truncate(1) },
	} {
		l := condition{width: 2000, path: channel.AWGN, snr: 30}.connect(1)
		l.B.Observe(func(event protocol.Event) {
			if _, received := event.(protocol.Received); received {
				spoil(&l.received[1])
			}
		})
		rate := stat.Mean([]float64{12000, l.send(0, []byte("mail"), time.Minute)}, nil)
		if table := (Table{{"Link", "rate"}, {name, showCarried("%.0f", rate)}}); table.Err() == nil {
			t.Errorf("it passes:\n%v", table)
		}
	}
	if (Table{{"Mode", "wrong"}, {"a", "0"}}).Err() != nil || (Table{{"Mode", "wrong"}, {"a", "1"}}).Err() == nil {
		t.Error("wrong frames are misjudged")
	}
}
