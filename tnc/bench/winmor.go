package bench

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol"
	"heaviside/protocol/winmor"
	"heaviside/protocol/winmor/modem"
)

// WinmorMeasurements are the tables for WINMOR. They take Plan.WinmorModes in place of Plan.Modes.
var WinmorMeasurements = []Measurement{
	{"sensitivity", "SNR at which half of all packets arrive at the first try", 40, nil, winmorSensitivity},
	{"control", "the same by peak power, with the control frames", 40, nil, winmorControl},
	{"impairments", "dB lost to mistuning, drift and clock error, and gained from repeats", 30, nil, winmorImpairments},
	{
		"rates",
		"net bytes a minute in each mode on a clean path, beside the specification's worksheet; a trial is a frame",
		20,
		nil,
		winmorRates,
	},
	{
		"link",
		"net bytes a minute between two stations, and the time for a small exchange of mail",
		6,
		nil,
		winmorLinkTable,
	},
	{"sizes", sizesAbout, 40, nil, winmorSizes},
}

const winmorSession winmor.Session = 0x38C5

// winmorTrial is one WINMOR frame's passage.
type winmorTrial struct {
	passage
	frame winmor.Frame
}

func newWinmorTrial(t winmor.Type, seed uint64, number int, change func(*passage)) *winmorTrial {
	x := &winmorTrial{passage: newPassage(seed, uint8(t), number)}
	x.frame = winmor.Frame{
		Type:    t,
		Session: winmorSession,
		Code:    winmor.Code(x.random.Uint32()),
		Caller:  caller,
		Target:  target,
	}
	if mode := t.Mode(); mode != nil {
		for i := range mode.Carriers {
			x.frame.Packets = append(x.frame.Packets,
				winmor.Packet{PSN: winmor.FirstPSN.Add(number + i), Data: randomBytes(x.random, mode.PacketSize)})
		}
	}
	x.drawPath()
	change(&x.passage)
	return x
}

type winmorEar []winmor.Reception

func (*winmorEar) Arriving(winmor.Type)       {}
func (e *winmorEar) Heard(r winmor.Reception) { *e = append(*e, r) }

// run returns the share of the frame that arrives, and how much is reported as good that is not.
func (x *winmorTrial) run(snr dsp.DB) (t tally) {
	var sent [][]float32
	for try := range x.copies {
		for i := range x.frame.Packets {
			x.frame.Packets[i].Strong = try%2 == 1
		}
		sent = append(sent, modem.Modulate(x.frame, modem.Framing{}))
	}
	air, _ := x.cross(snr, sent...)
	var heard winmorEar
	receiver := modem.NewReceiver(modem.DefaultOptions, &heard)
	receiver.Session = winmorSession
	receiver.Process(air)
	receiver.Flush()
	arrived := map[int]bool{}
	for _, r := range heard {
		for i, right := range x.verdicts(r) {
			if right {
				arrived[i] = true
			} else {
				t.wrong++
			}
		}
	}
	t.arrived = float64(len(arrived)) / float64(max(len(x.frame.Packets), 1))
	return t
}

// verdicts says of each part that a link would act on whether it is right.
func (x *winmorTrial) verdicts(r winmor.Reception) map[int]bool {
	verdicts := map[int]bool{}
	same := r.Type == x.frame.Type
	for i, p := range r.Packets {
		if !p.Failed {
			verdicts[i] = same && p.PSN == x.frame.Packets[i].PSN && bytes.Equal(p.Data, x.frame.Packets[i].Data)
		}
	}
	switch {
	case r.Packets != nil || !r.OK:
	case r.Session == winmorSession:
		verdicts[0] = same && r.Code == x.frame.Code
	case !r.Caller.IsZero():
		verdicts[0] = same && r.Caller == caller && r.Target == target
	}
	return verdicts
}

func newWinmorSeries(ctx context.Context, t winmor.Type, plan Plan, change func(*passage)) *series[*winmorTrial] {
	return seriesOf(ctx, plan, func(i int) *winmorTrial { return newWinmorTrial(t, plan.Seed, i, change) })
}

// winmorThreshold also adds to a count of wrong results.
func winmorThreshold(ctx context.Context, t winmor.Type, plan Plan, wrong *int, change func(*passage)) dsp.DB {
	layout := t.Layout()
	s := newWinmorSeries(ctx, t, plan, change)
	start := [...]dsp.DB{-9, -10, -4, 2}[layout.Modulation] + dsp.Decibels(float64(layout.Carriers)/2)
	if ctx.Err() == nil && s.trials[0].byPeak {
		start += 2 + dsp.Decibels(float64(layout.Carriers))/2
	}
	defer func() { *wrong += s.wrong }()
	return s.threshold(ctx, start)
}

func winmorThresholds(ctx context.Context, plan Plan, types []winmor.Type, peak bool) Table {
	table := Table{append(pathHeading("Frame", plan.Paths), "wrong")}
	for _, t := range types {
		row := []string{t.String()}
		wrong := 0
		for _, path := range plan.Paths {
			row = append(row, showDB(winmorThreshold(ctx, t, plan, &wrong, func(x *passage) {
				x.path.Profile = path
				x.byPeak = peak
			})))
		}
		table = append(table, append(row, fmt.Sprint(wrong)))
	}
	return table
}

func (p Plan) winmorTypes() (types []winmor.Type) {
	for _, mode := range p.WinmorModes {
		types = append(types, mode.Type)
	}
	return types
}

func winmorSensitivity(ctx context.Context, plan Plan) Table {
	return winmorThresholds(ctx, plan, plan.winmorTypes(), false)
}

func winmorControl(ctx context.Context, plan Plan) Table {
	return winmorThresholds(ctx, plan, append(plan.winmorTypes(), winmor.ConReq, winmor.ACK), true)
}

func winmorImpairments(ctx context.Context, plan Plan) Table {
	either := func(x *passage) float64 { return float64(x.path.Seed%2)*2 - 1 }
	mistune := func(x *passage) { x.path.Offset = dsp.Hz(100 * either(x)) }
	drift := func(x *passage) { x.path.Drift = dsp.Hz(0.5 * either(x)) }
	clock := func(x *passage) { x.path.Clock = dsp.PPM(1000 * either(x)) }
	changes := []func(*passage){
		mistune, drift, clock, func(x *passage) { x.copies = 2 }, func(x *passage) { x.copies = 4 },
	}
	table := Table{{"Mode", "threshold", "100 Hz", "0.5 Hz/s", "1000 ppm", "2 tries", "4 tries", "wrong"}}
	for _, t := range plan.winmorTypes() {
		wrong := 0
		plain := winmorThreshold(ctx, t, plan, &wrong, func(*passage) {})
		row := []string{t.String(), showDB(plain)}
		for _, change := range changes {
			row = append(row, showDB(winmorThreshold(ctx, t, plan, &wrong, change)-plain))
		}
		table = append(table, append(row, fmt.Sprint(wrong)))
	}
	return table
}

// worksheetRate is appendix A's bytes a minute: a frame, an ACK and 0.3 s to turn round.
func worksheetRate(mode *winmor.Mode) float64 {
	return float64(
		mode.Capacity(),
	) / (mode.Duration() + winmor.ACK.Layout().Duration() + 300*time.Millisecond).Minutes()
}

// steadyRate is in bytes a minute over so many frames, from the end of the first.
func steadyRate(mode *winmor.Mode, frames int, seed uint64) float64 {
	l := condition{
		width: mode.Width(),
		path:  channel.AWGN,
		snr:   40,
		air:   protocol.WINMOR,
		mode:  mode.Name,
	}.connect(seed)
	data := randomBytes(rand.New(rand.NewPCG(seed, 1)), (frames+1)*mode.Capacity())
	if l == nil || l.A.Enqueue(data) != nil {
		return 0
	}
	arrived := &l.received[1]
	l.RunUntil(time.Minute, func() bool { return arrived.Len() > 0 })
	began := l.Elapsed
	first := arrived.Len()
	l.RunUntil(time.Duration(frames)*time.Minute, func() bool { return arrived.Len() >= len(data) })
	if !bytes.HasPrefix(data, arrived.Bytes()) {
		return math.NaN()
	} else if arrived.Len() < len(data) {
		return 0
	}
	return float64(len(data)-first) / (l.Elapsed - began).Minutes()
}

func winmorRates(ctx context.Context, plan Plan) Table {
	rows := inParallel(ctx, len(plan.WinmorModes), func(i int) []string {
		mode := plan.WinmorModes[i]
		rate := steadyRate(mode, plan.Trials, plan.Seed)
		goal := worksheetRate(mode)
		return []string{
			string(mode.Name),
			showCarried("%.0f", rate),
			fmt.Sprintf("%.0f", goal),
			showCarried("%.1f%%", 100*rate/goal),
		}
	})
	return append(Table{{"Mode", "bytes a minute", "worksheet", "share"}}, rows...)
}

// winmorLinkTable has the rows of ARDOP's, with 1600 Hz for 2000.
func winmorLinkTable(ctx context.Context, plan Plan) Table {
	rows := slices.Clone(conditions)
	for i := range rows {
		rows[i].air, rows[i].width = protocol.WINMOR, min(rows[i].width, winmor.Wide)
	}
	return measureLinks(ctx, plan, rows)
}
