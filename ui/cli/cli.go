// Package cli reads the command line, and holds the commands that need no window.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"heaviside/tnc/audio"
)

// Program is the command line's view of the outside world.
type Program struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Sound          audio.System
	Desktop        Desktop
}

// Desktop shows windows. Show and Alert must run on the main goroutine.
type Desktop interface {
	// Missing says why there can be no window, if there cannot.
	Missing() error
	// Show runs the panel until it is closed or ctx ends.
	Show(ctx context.Context, view View)
	// Alert shows why the program cannot start, to someone who may have no terminal.
	Alert(ctx context.Context, problem error)
}

// Exit statuses.
const (
	exitFailed = 1
	exitUsage  = 2
)

// helpColumns is where the list of flags wraps.
const helpColumns = 110

// usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// Run carries out a command line and returns the exit status.
func (p Program) Run(ctx context.Context, args []string) int {
	commands := map[string]func(context.Context, []string) error{
		"decode":  p.decode,
		"encode":  p.encode,
		"devices": p.devices,
		"demo":    p.demo,
		"bench":   p.bench,
	}
	run := p.station
	name := "heaviside"
	if len(args) > 0 && commands[args[0]] != nil {
		run = commands[args[0]]
		name = name + " " + args[0]
		args = args[1:]
	}
	err := run(ctx, args)
	switch {
	case err == nil, errors.Is(err, pflag.ErrHelp):
		return 0
	case errors.As(err, &usageError{}):
		fmt.Fprintf(p.Stderr, "%s: %v\nTry \"%s --help\".\n", name, err, name)
		return exitUsage
	default:
		fmt.Fprintf(p.Stderr, "%s: %v\n", name, err)
		return exitFailed
	}
}

// newFlags returns a flag set that prints help above the list of flags.
func (p Program) newFlags(help string) *pflag.FlagSet {
	flags := pflag.NewFlagSet("heaviside", pflag.ContinueOnError)
	flags.SortFlags = false
	flags.SetOutput(io.Discard)
	flags.Usage = func() {
		fmt.Fprintln(p.Stdout, help)
		if flags.HasFlags() {
			fmt.Fprint(p.Stdout, "\nFlags:\n", flags.FlagUsagesWrapped(helpColumns))
		}
	}
	return flags
}

func parse(flags *pflag.FlagSet, args []string) error {
	err := flags.Parse(args)
	if err != nil && !errors.Is(err, pflag.ErrHelp) {
		return usageError{err}
	}
	return err
}

// parseAlone is parse for a command that takes nothing but flags.
func parseAlone(flags *pflag.FlagSet, args []string) error {
	if err := parse(flags, args); err != nil {
		return err
	}
	if flags.NArg() > 0 {
		return usagef("unexpected argument %q", flags.Arg(0))
	}
	return nil
}

func within[N ~int | ~float64](name string, value, low, high N) error {
	if value < low || value > high {
		return fmt.Errorf("--%s must be from %v to %v, not %v", name, low, high, value)
	}
	return nil
}
