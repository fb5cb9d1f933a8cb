//go:build sweeps

package sim

import "testing"

func lengthy(*testing.T) {}
