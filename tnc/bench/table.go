// Package bench measures the modem and the link on simulated paths, in virtual time.
// The same plan always gives the same figures, but for those of processor time.
package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol/ardop"
	"heaviside/protocol/trace"
	"heaviside/protocol/winmor"
)

// Plan says how much to measure.
type Plan struct {
	Trials int // for each point; what a trial is depends on the measurement
	Seed   uint64
	Modes  []*ardop.Mode
	Paths  []channel.Profile

	WinmorModes []*winmor.Mode
	// Ardopcf, if it is set, stands beside us in the tables of sensitivity, rough paths and interference.
	Ardopcf Ardopcf
	// Trace, if it is set, takes the events of the link tables' stations.
	Trace *trace.Writer
}

// Measurement is one table that can be made.
type Measurement struct {
	Name    string
	About   string
	Trials  int      // by default
	modes   []string // by default; nil for all
	measure func(context.Context, Plan) Table
}

// Run makes the table. What the plan leaves at zero takes the measurement's default.
func (m Measurement) Run(ctx context.Context, plan Plan) Table {
	plan.Trials = cmp.Or(plan.Trials, m.Trials)
	if plan.Modes == nil {
		plan.Modes = slices.DeleteFunc(slices.Clone(ardop.Modes), func(mode *ardop.Mode) bool {
			return m.modes != nil && !slices.Contains(m.modes, string(mode.Name))
		})
	}
	if plan.WinmorModes == nil {
		plan.WinmorModes = winmor.Modes
	}
	return m.measure(ctx, plan)
}

// someModes are the slowest and the fastest, and one of each other kind.
var someModes = []string{
	"4FSK.200.50S", "4FSK.500.100", "4PSK.200.100", "8PSK.500.100", "4PSK.2000.100", "16QAM.2000.100",
}

// Measurements lists ARDOP's.
var Measurements = []Measurement{
	{"sensitivity", "SNR at which half of all frames arrive at the first try", 60, nil, sensitivity},
	{"control", "the same for control frames, by peak power", 300, []string{"4FSK.200.50S"}, control},
	{"impairments", "dB lost to mistuning, drift, clock error, interference and settings", 80, someModes, impairments},
	{
		"rough",
		"strong frames in fast fading and echoes, and with the frequency moving or the sound card slipping",
		20,
		roughModes,
		rough,
	},
	{
		"interference",
		"the signal over another mode within its width, in dB, at which half of all frames arrive",
		20,
		roughModes,
		interference,
	},
	{"repeats", "dB gained from a second copy", 80, nil, repeats},
	{"margin", "frames lost 6 dB above the threshold, and the error of the reported SNR", 600, nil, margin},
	{"false-acks", "how often something else is taken for our ACK", 20000, nil, falseACKs},
	{"false-frames", "what is heard in noise and other modes; a trial is a minute", 600, nil, falseFrames},
	{"link", "net bytes a minute between two stations, and the time for a small exchange of mail", 6, nil, linkTable},
	{"sizes", sizesAbout, 40, nil, ardopSizes},
	{
		"endurance",
		"memory over a long transfer and a long listen; a trial is 10 kB and a quarter of an hour",
		100,
		nil,
		endurance,
	},
	{"cpu", "processor time for listening and for deciding a frame", 10, nil, cpu},
}

// Table is a result. Its first row is the heading.
type Table [][]string

// String writes it as Markdown, in columns.
func (t Table) String() string {
	widths := make([]int, len(t[0]))
	for _, row := range t {
		for i, cell := range row {
			widths[i] = max(widths[i], len(cell))
		}
	}
	var text strings.Builder
	for r, row := range t {
		fmt.Fprintf(&text, "| %-*s |", widths[0], row[0])
		for i, cell := range row[1:] {
			fmt.Fprintf(&text, " %*s |", widths[i+1], cell)
		}
		if r == 0 {
			fmt.Fprintf(&text, "\n|%s|", strings.Repeat("-", widths[0]+2))
			for _, width := range widths[1:] {
				fmt.Fprintf(&text, "%s:|", strings.Repeat("-", width+1))
			}
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// wrongData stands in place of a figure that rests on a transfer that was not whole.
const wrongData = "WRONG DATA"

// showCarried shows such a figure, which is then NaN.
func showCarried(format string, figure float64) string {
	if math.IsNaN(figure) {
		return wrongData
	}
	return fmt.Sprintf(format, figure)
}

// Err names the rows in which wrong data was delivered, or passed as good.
func (t Table) Err() (err error) {
	wrong := slices.Index(t[0], "wrong")
	for _, row := range t[1:] {
		if slices.Contains(row, wrongData) || wrong >= 0 && row[wrong] != "0" {
			err = errors.Join(err, fmt.Errorf("wrong data in the row %q", row[0]))
		}
	}
	return err
}

func showDB(level dsp.DB) string {
	if math.IsInf(float64(level), 0) || math.IsNaN(float64(level)) {
		return "never"
	}
	return fmt.Sprintf("%.1f", math.Round(float64(level)*10)/10+0)
}

// inParallel returns f of each number below count. After ctx ends the rest are left zero.
func inParallel[T any](ctx context.Context, count int, f func(int) T) []T {
	results := make([]T, count)
	var next atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < count && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
				results[i] = f(i)
			}
		})
	}
	workers.Wait()
	return results
}
