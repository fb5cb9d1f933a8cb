//go:build !sweeps

package cli

import "testing"

func lengthy(t *testing.T) {
	t.Helper()
	t.Skip("a long sweep: make test TAGS=sweeps runs it")
}
