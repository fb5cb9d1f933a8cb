//go:build sweeps

package modem

import "testing"

func lengthy(*testing.T) {}
