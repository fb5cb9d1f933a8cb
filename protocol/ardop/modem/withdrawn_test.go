package modem

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol"
	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
)

var withWithdrawn = Options{TuningRange: 200, Squelch: 5, Session: ardop.NoSession, Withdrawn: true}

// sheet is the fact sheet's table: the even code, the payload, the milliseconds with the header,
// and each block's lowest tone or its carrier.
var sheet = map[protocol.ModeName]struct {
	code        uint8
	payload, ms int
	lowest      []dsp.Hz
}{
	"8FSK.200.25":   {0x4E, 24, 3720, []dsp.Hz{1412.5}},
	"4FSK.200.50":   {0x46, 32, 3640, []dsp.Hz{1425}},
	"16FSK.500.25":  {0x58, 32, 3640, []dsp.Hz{1312.5}},
	"16FSK.500.25S": {0x5A, 16, 2040, []dsp.Hz{1312.5}},
	"4FSK.1000.100": {
		0x68,
		128,
		3520,
		[]dsp.Hz{1100, 1600},
	},
	"4FSK.2000.100": {0x78, 256, 3520, []dsp.Hz{600, 1100, 1600, 2100}},
	"4PSK.500.167":  {0x54, 240, 4118, []dsp.Hz{1400, 1600}},
	"8PSK.500.167":  {0x56, 318, 3758, []dsp.Hz{1400, 1600}},
	"4PSK.1000.167": {
		0x64,
		480,
		4118,
		[]dsp.Hz{1200, 1400, 1600, 1800},
	},
	"8PSK.1000.167": {0x66, 636, 3758, []dsp.Hz{1200, 1400, 1600, 1800}},
	"4PSK.2000.167": {0x74, 960, 4118, []dsp.Hz{800, 1000, 1200, 1400, 1600, 1800, 2000, 2200}},
	"8PSK.2000.167": {0x76, 1272, 3758, []dsp.Hz{800, 1000, 1200, 1400, 1600, 1800, 2000, 2200}},
}

// bySheet makes a body sample by sample from the sheet's formulas, with none of the modulator's code.
func bySheet(frame ardop.Frame) []float32 {
	mode := frame.Type.Mode()
	length, lowest := mode.SymbolSamples(), sheet[mode.Name].lowest
	body, pulses := make([]float32, mode.Symbols()*length), mode.Baud == 167
	for b, block := range frame.Blocks() {
		values, phase := ardop.SplitSymbols(block, mode.Modulation.Bits()), 0.0
		if pulses {
			values = append([]uint8{0}, values...)
		}
		for k, value := range values {
			tone := lowest[b]
			switch {
			case pulses:
				phase += 2 * math.Pi * float64(value) / float64(int(1)<<mode.Modulation.Bits())
			case mode.Baud < 100:
				phase = math.Pi * float64(k%2)
				fallthrough
			default:
				tone += dsp.Hz(mode.Baud * int(value))
			}
			for n := range length {
				body[k*length+n] += float32(math.Sin(tone.Step()*float64(n)+phase) / float64(len(lowest)))
			}
		}
	}
	return body
}

func likeness(a, b []float32) (sum float64) {
	for n := range a {
		sum += float64(a[n]*b[n]) / float64(len(a))
	}
	return sum / math.Sqrt(dsp.MeanPower(a)*dsp.MeanPower(b))
}

func fullFrame(t ardop.Type) ardop.Frame {
	return ardop.Frame{
		Header: ardop.Header{Type: t, Session: ardop.NoSession},
		Data:   ardoptest.Bytes(rand.New(rand.NewPCG(1, uint64(t))), t.Mode().Capacity()),
	}
}

func TestWithdrawnModesAreThoseOfTheFactSheet(t *testing.T) {
	if len(ardop.WithdrawnModes) != len(sheet) {
		t.Fatalf("there are %d", len(ardop.WithdrawnModes))
	}
	for _, mode := range ardop.WithdrawnModes {
		want, sent := sheet[mode.Name], fullFrame(mode.Even)
		if mode.Even.Code() != want.code || mode.Capacity() != want.payload ||
			mode.Duration() != time.Duration(want.ms-200)*time.Millisecond {
			t.Errorf("%s is %02X, with %d bytes in %v", mode.Name, mode.Even.Code(), mode.Capacity(), mode.Duration())
		}
		ours, theirs, start := Modulate(sent, DefaultFraming), bySheet(
			sent,
		), dsp.Samples(DefaultFraming.Leader)+headerSamples
		if like := likeness(ours[start:][:len(theirs)], theirs); like < 0.94 {
			t.Errorf("%s correlates with the sheet's waveform by %.3f", mode.Name, like)
		}
		if heard := receive(withWithdrawn,
			overAir(channel.Conditions{Offset: 30}, 20, slices.Concat(ours[:start], theirs))); !isOnly(heard, sent) {
			t.Errorf("%s as the sheet has it: heard %v", mode.Name, names(heard))
		}
		if low, high := ardoptest.Occupied(ours); high-low > dsp.Hz(mode.Width) {
			t.Errorf("%s takes %.0f to %.0f Hz", mode.Name, low, high)
		}
	}
}

func TestWithdrawnModesAreHeardOnlyWhenAskedFor(t *testing.T) {
	for i, mode := range ardop.WithdrawnModes {
		random := rand.New(rand.NewPCG(uint64(i), 2))
		sent, sign := ardoptest.RandomFrame(random, mode.Type(true)), float64(i%2*2-1)
		audio := overAir(
			channel.Conditions{Offset: dsp.Hz(190 * sign), Drift: dsp.Hz(sign), Clock: dsp.PPM(1000 * sign)}, 18,
			Modulate(sent, DefaultFraming),
		)
		if heard := receive(withWithdrawn, audio); !isOnly(heard, sent) {
			t.Errorf("%s: heard %v", mode.Name, names(heard))
		}
		if heard := receive(DefaultOptions, audio); slices.ContainsFunc(heard, func(r ardop.Reception) bool {
			return r.OK && r.Data != nil || r.Type.Withdrawn()
		}) {
			t.Errorf("%s with the setting off: heard %v", mode.Name, names(heard))
		}
	}
}

func TestPaddingDoesNotMisleadTheTimingOfRectangularPulses(t *testing.T) {
	for _, mode := range ardop.WithdrawnModes {
		for _, size := range []int{1, mode.Capacity() / 5} {
			sent := fullFrame(mode.Even)
			sent.Data = sent.Data[:size]
			if heard := receive(withWithdrawn,
				overAir(channel.Conditions{Offset: 11, Clock: 900}, 18, Modulate(sent, DefaultFraming))); !isOnly(
				heard, sent,
			) {
				t.Errorf("%s with %d bytes: heard %v", mode.Name, size, names(heard))
			}
		}
	}
}

func TestTheChecksTell16QAMFromTheModesWhoseCodesItTook(t *testing.T) {
	for _, mode := range ardop.Modes {
		if sent := fullFrame(mode.Even); mode.Modulation == ardop.QAM16 {
			if heard := receive(withWithdrawn,
				overAir(channel.Conditions{}, 18, Modulate(sent, DefaultFraming))); !isOnly(heard, sent) {
				t.Errorf("%s: heard %v", mode.Name, names(heard))
			}
		}
	}
}
