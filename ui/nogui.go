//go:build nogui

package ui

import (
	"context"
	"errors"

	"heaviside/ui/cli"
)

// Missing implements cli.Desktop.
func (Desktop) Missing() error { return errors.New("this build has no window") }

// Show implements cli.Desktop. With no panel to close, only ctx ends it.
func (Desktop) Show(ctx context.Context, _ cli.View) { <-ctx.Done() }

// Alert implements cli.Desktop. The terminal has had the problem already.
func (Desktop) Alert(context.Context, error) {}
