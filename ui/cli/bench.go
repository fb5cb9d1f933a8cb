package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"heaviside/dsp/channel"
	"heaviside/protocol/ardop"
	"heaviside/protocol/trace"
	"heaviside/protocol/winmor"
	"heaviside/tnc/bench"
)

var measurements = [...][]bench.Measurement{bench.Measurements, bench.WinmorMeasurements, bench.KennellyMeasurements}

const benchUsage = `Usage: heaviside bench [flags] [TABLE...]

Measures the modem on simulated paths, in virtual time. SNR is in 3 kHz. With no TABLE it makes
them all, which takes some minutes each. Wrong data in any table is a failure, with exit status 1.
`

func benchHelp() string {
	help := benchUsage
	for air, tables := range measurements {
		help += fmt.Sprintf("\nTables for %v:\n", waveform(air))
		for _, m := range tables {
			help += fmt.Sprintf("  %-13s %s (%d trials)\n", m.Name, m.About, m.Trials)
		}
	}
	return help + "\nExample:\n  heaviside bench sensitivity --modes 4PSK.500.100 --paths awgn,poor"
}

// mostTrials keeps a slip of the finger from filling the memory.
const mostTrials = 10_000_000

func (p Program) bench(ctx context.Context, args []string) error {
	var a airFlags
	flags := p.newFlags(benchHelp())
	a.declare(flags)
	var traced traceFlag
	traced.declare(flags)
	trials := flags.Int("trials", 0, "`N` trials for each figure, in place of the table's own number")
	seed := flags.Uint64("seed", 1, "the `SEED` of all that is random")
	modes := flags.StringSlice("modes", nil, "the data `MODES` to measure, with commas")
	paths := flags.StringSlice("paths", []string{"awgn", "good", "moderate", "poor"}, "the `PATHS` to measure on")
	ardopcf := flags.String("ardopcf", "",
		"the `PATH` of an ardopcf, to measure on the same frames; cells then read ours / its")
	if err := parse(flags, args); err != nil {
		return err
	}
	air, err := a.read()
	if err != nil {
		return err
	}
	chosen, tableErr := parseEach(flags.Args(), func(name string) (bench.Measurement, error) {
		return findMeasurement(air, name)
	})
	if len(chosen) == 0 {
		chosen = measurements[air]
	}
	plan := bench.Plan{Trials: *trials, Seed: *seed, Ardopcf: bench.Ardopcf(*ardopcf)}
	modeErr := planModes(&plan, air, a.withdrawn, *modes)
	var pathErr error
	plan.Paths, pathErr = parseEach(*paths, channel.ParseProfile)
	trialsErr := within("trials", *trials, 0, mostTrials)
	if err := errors.Join(tableErr, modeErr, pathErr, trialsErr); err != nil {
		return usageError{err}
	}
	if plan.Ardopcf != "" {
		if err := plan.Ardopcf.Check(); err != nil {
			return err
		}
	}
	if traced.isSet() && !slices.Equal(flags.Args(), []string{"link"}) {
		return usagef("--trace is for the link table alone")
	}
	return traced.during(p.Stderr, func(w *trace.Writer) error {
		plan.Trace = w
		return p.printTables(ctx, chosen, plan)
	})
}

// planModes puts the modes that --modes names in the plan.
func planModes(plan *bench.Plan, air waveform, withdrawn bool, names []string) (err error) {
	switch {
	case air == kennellyWaveform && names != nil:
		return errors.New("--modes is for ARDOP and WINMOR only")
	case air == winmorWaveform:
		plan.WinmorModes, err = parseEach(names, winmor.ParseMode)
	case withdrawn && names == nil:
		plan.Modes = ardop.WithdrawnModes
	default:
		find := func(name string) (*ardop.Mode, error) { return ardop.FindMode(name, withdrawn) }
		plan.Modes, err = parseEach(names, find)
	}
	return err
}

func (p Program) printTables(ctx context.Context, chosen []bench.Measurement, plan bench.Plan) (err error) {
	for _, m := range chosen {
		table := m.Run(ctx, plan)
		if ctx.Err() != nil {
			return errors.New("interrupted")
		}
		fmt.Fprintf(p.Stdout, "%s: %s\n\n%v\n", m.Name, m.About, table)
		err = errors.Join(err, table.Err())
	}
	return err
}

func findMeasurement(air waveform, name string) (bench.Measurement, error) {
	at := slices.IndexFunc(measurements[air], func(m bench.Measurement) bool { return m.Name == name })
	if at < 0 {
		return bench.Measurement{}, fmt.Errorf("%v has no table called %q", air, name)
	}
	return measurements[air][at], nil
}

func parseEach[T any](words []string, parse func(string) (T, error)) (values []T, err error) {
	for _, word := range words {
		value, err := parse(word)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}
