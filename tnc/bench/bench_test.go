package bench

import (
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/dsp/channel/impair"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
)

// wantHalf fails unless half of the frames arrive at snr. Each limit lies about half a decibel
// above the threshold, so that a lost decibel fails.
func wantHalf(t *testing.T, name string, frameType ardop.Type, snr dsp.DB, trials int, setups ...setup) {
	t.Helper()
	lengthy(t)
	s := newSeries(t.Context(), frameType, Plan{Trials: trials, Seed: 7}, setups...)
	if share := s.share(t.Context(), snr); share < 0.499 || s.wrong > 0 {
		t.Errorf("%v, %s: %.0f%% arrive at %v dB, and %d are wrong", frameType, name, 100*share, snr, s.wrong)
	}
}

var limits = map[protocol.ModeName]dsp.DB{
	"4FSK.200.50S": -10.4, "4PSK.200.100S": -7.5, "4PSK.200.100": -7.8, "8PSK.200.100": -2.2, "16QAM.200.100": -0.1,
	"4FSK.500.100S": -7.5, "4FSK.500.100": -7.2, "4PSK.500.100": -4, "8PSK.500.100": 1.4, "16QAM.500.100": 3.6,
	"4PSK.1000.100": -0.7, "8PSK.1000.100": 4.8, "16QAM.1000.100": 7, "4PSK.2000.100": 2.8, "8PSK.2000.100": 8,
	"16QAM.2000.100": 10.3, "4FSK.2000.600S": 3.4, "4FSK.2000.600": 3.9,
}

func TestSensitivityInNoise(t *testing.T) {
	lengthy(t)
	for _, mode := range ardop.Modes {
		wantHalf(t, "in noise", mode.Even, limits[mode.Name], 24)
	}
}

func TestSensitivityOnAPoorPath(t *testing.T) {
	lengthy(t)
	for frameType, snr := range map[ardop.Type]dsp.DB{0x48: -2.8, 0x4A: -1, 0x50: 1.5, 0x62: 13, 0x74: 17} {
		wantHalf(t, "on a poor path", frameType, snr, 24, on(channel.Poor))
	}
}

func TestImpairmentsCostLittle(t *testing.T) {
	lengthy(t)
	for _, i := range impairmentList {
		for _, frameType := range []ardop.Type{0x48, 0x52} {
			wantHalf(t, i.name, frameType, limits[frameType.Mode().Name]+0.8, 12, i.apply)
		}
	}
}

func TestASecondCopyGainsTwoDecibels(t *testing.T) {
	lengthy(t)
	twice := func(x *trial) { x.copies = 2 }
	for _, frameType := range []ardop.Type{0x48, 0x4A, 0x40, 0x54} {
		wantHalf(t, "twice", frameType, limits[frameType.Mode().Name]-2.3, 24, twice)
	}
	wantHalf(t, "twice", 0x34, -13, 40, twice)
	wantHalf(t, "twice, and not as a repair read it", 0x44, -4.5, 24, twice)
}

func TestControlFramesAreHeardAsDeepAsTheSlowestMode(t *testing.T) {
	const slowestByPeak = -9.5
	wantHalf(t, "outside a link", 0x34, slowestByPeak, 30, byPeak)
	for _, frameType := range []ardop.Type{0x3C, ardop.ACK(0), ardop.NAK(0), ardop.Break, ardop.Idle, ardop.Disc, ardop.End} {
		s := newSeries(t.Context(), frameType, Plan{Trials: 30, Seed: 7}, byPeak, expecting, thirdCopy)
		if share := s.share(t.Context(), slowestByPeak); share < 0.5 {
			t.Errorf("%v: %.0f%% arrive", frameType, 100*share)
		}
	}
}

func TestReportedSNRIsWithinADecibel(t *testing.T) {
	lengthy(t)
	for _, frameType := range []ardop.Type{0x48, 0x40, 0x4A, 0x54, 0x72} {
		s := newSeries(t.Context(), frameType, Plan{Trials: 8, Seed: 7})
		for _, above := range []dsp.DB{2, 12, 25} {
			if mean, _ := snrError(t.Context(), s, limits[frameType.Mode().Name]+above); !(mean > -1 && mean < 1) {
				t.Errorf("%v, %v dB above its limit: it is %.1f dB out", frameType, above, mean)
			}
		}
	}
}

func TestSquelchTradesDepth(t *testing.T) {
	share := func(squelch int) float64 {
		return newSeries(t.Context(), ardop.Idle, Plan{Trials: 60, Seed: 7}, expecting, func(x *trial) {
			x.options.Squelch = squelch
		}).share(t.Context(), -14)
	}
	if low, usual, high := share(1), share(5), share(10); low < usual || usual < high+0.3 {
		t.Errorf("at SQUELCH 1, 5 and 10: %.2f, %.2f and %.2f", low, usual, high)
	}
}

// column returns the numbers in one column of a table.
func column(t *testing.T, table Table, index int) (numbers []int) {
	t.Helper()
	for _, row := range table[1:] {
		n, err := strconv.Atoi(row[index])
		if err != nil {
			t.Fatal(err)
		}
		numbers = append(numbers, n)
	}
	return numbers
}

func TestNothingElseIsTakenForOurACK(t *testing.T) {
	lengthy(t)
	table := falseACKs(t.Context(), Plan{Trials: 1500, Seed: 7})
	taken := column(t, table, 2)
	if slices.Max(taken[:len(taken)-1]) > 0 {
		t.Error("\n", table)
	}
	// The last differs from our peer in nothing but its session. One in 600 passes;
	// with no check of the session, most would.
	twin, passed := impostors[len(impostors)-1], 0
	for link := range uint64(20) {
		passed += twin.mistakes(rand.New(rand.NewPCG(7, link)), &sync.Map{})
	}
	if passed > 20*linkTrials/150 {
		t.Errorf("%s: %d of %d were taken", twin.name, passed, 20*linkTrials)
	}
	// The count is live: our own peer's ACKs are taken.
	genuine := impostor{draw: func(*rand.Rand) (ardop.Header, dsp.Hz, bool) {
		return ardop.Header{Type: ardop.ACK(80), Session: ourSession}, 0, true
	}}
	if taken := genuine.mistakes(rand.New(rand.NewPCG(7, 7)), &sync.Map{}); taken < linkTrials/2 {
		t.Errorf("only %d of %d real ACKs were taken", taken, linkTrials)
	}
}

// These links each held a NAK that passed for an ACK by the steady path's margin.
func TestANAKInADeepFadeIsNotTakenForAnACK(t *testing.T) {
	inFlutter := impostor{path: channel.Flutter, draw: peersNAK}
	for seed, link := range map[uint64]uint64{103: 15, 107: 178} {
		if taken := inFlutter.mistakes(rand.New(rand.NewPCG(seed, link)), &sync.Map{}); taken > 0 {
			t.Errorf("seed %d: %d were taken", seed, taken)
		}
	}
}

func TestOtherModesYieldNothing(t *testing.T) {
	lengthy(t)
	table := falseFrames(t.Context(), Plan{Trials: len(impair.OtherModes), Seed: 7})
	if slices.Max(column(t, table, 3))+slices.Max(column(t, table, 4)) > 0 {
		t.Error("\n", table)
	}
}

func TestTableIsMarkdown(t *testing.T) {
	want := strings.Join([]string{"| Mode | awgn |", "|------|-----:|", "| A    | -1.0 |", ""}, "\n")
	if got := (Table{{"Mode", "awgn"}, {"A", showDB(-0.96)}}).String(); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestAProgramThatIsNotArdopcfIsRefused(t *testing.T) {
	for _, path := range []Ardopcf{"no-such-program", "true"} {
		if err := path.Check(); err == nil || !strings.Contains(err.Error(), string(path)) {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

func TestWeCopyDeeperThanArdopcfOnTheSameFrames(t *testing.T) {
	plan := Plan{Trials: 10, Seed: 7, Ardopcf: Ardopcf(os.Getenv("ARDOPCF"))}
	if plan.Ardopcf == "" {
		t.Skip("ARDOPCF is not set")
	}
	ours := newSeries(t.Context(), fsk500, plan)
	if lead := plan.Ardopcf.hearing(ours).
		threshold(t.Context(), -2) -
		ours.threshold(t.Context(), -8); !(lead > 4 && lead < 8) {
		t.Errorf("our lead is %.1f dB", lead)
	}
}
