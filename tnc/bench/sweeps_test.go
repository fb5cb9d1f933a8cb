//go:build sweeps

package bench

import "testing"

func lengthy(*testing.T) {}
