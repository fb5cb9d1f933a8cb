package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"heaviside/dsp/channel"
	"heaviside/protocol/ardop"
	"heaviside/tnc/bench"
)

func benchHelp() string {
	help := "Usage: heaviside bench [flags] [TABLE...]\n\nMeasures the modem on simulated paths, in virtual time. " +
		"SNR is in 3 kHz. With no TABLE it makes\nthem all, which takes some minutes each.\n\nTables:\n"
	for _, m := range bench.Measurements {
		help += fmt.Sprintf("  %-13s %s (%d trials)\n", m.Name, m.About, m.Trials)
	}
	return help + "\nExample:\n  heaviside bench sensitivity --modes 4PSK.500.100 --paths awgn,poor"
}

// mostTrials keeps a slip of the finger from filling the memory.
const mostTrials = 10_000_000

func (p Program) bench(ctx context.Context, args []string) error {
	flags := p.newFlags(benchHelp())
	trials := flags.Int("trials", 0, "`N` trials for each figure, in place of the table's own number")
	seed := flags.Uint64("seed", 1, "the `SEED` of all that is random")
	modes := flags.StringSlice("modes", nil, "the data `MODES` to measure, with commas")
	paths := flags.StringSlice("paths", []string{"awgn", "good", "moderate", "poor"}, "the `PATHS` to measure on")
	if err := parse(flags, args); err != nil {
		return err
	}
	chosen, err := parseEach(flags.Args(), findMeasurement)
	if len(chosen) == 0 {
		chosen = bench.Measurements
	}
	wantedModes, modeErr := parseEach(*modes, func(name string) (*ardop.Mode, error) { return ardop.FindMode(name, true) })
	profiles, pathErr := parseEach(*paths, channel.ParseProfile)
	if err := errors.Join(err, modeErr, pathErr, within("trials", *trials, 0, mostTrials)); err != nil {
		return usageError{err}
	}
	for _, m := range chosen {
		table := m.Run(ctx, bench.Plan{Trials: *trials, Seed: *seed, Modes: wantedModes, Paths: profiles})
		if ctx.Err() != nil {
			return errors.New("interrupted")
		}
		fmt.Fprintf(p.Stdout, "%s: %s\n\n%v\n", m.Name, m.About, table)
	}
	return nil
}

func findMeasurement(name string) (bench.Measurement, error) {
	at := slices.IndexFunc(bench.Measurements, func(m bench.Measurement) bool { return m.Name == name })
	if at < 0 {
		return bench.Measurement{}, fmt.Errorf("there is no table called %q", name)
	}
	return bench.Measurements[at], nil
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
