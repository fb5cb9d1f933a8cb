//go:build sweeps

package hostapi

import "testing"

func lengthy(*testing.T) {}
