//go:build !sweeps

package sim

import "testing"

func lengthy(t *testing.T) {
	t.Helper()
	t.Skip("a long sweep: make test TAGS=sweeps runs it")
}
