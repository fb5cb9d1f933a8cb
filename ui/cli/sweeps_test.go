//go:build sweeps

package cli

import "testing"

func lengthy(*testing.T) {}
