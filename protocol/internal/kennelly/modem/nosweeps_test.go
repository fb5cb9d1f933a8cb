//go:build !sweeps

package modem

import "testing"

func lengthy(t *testing.T) {
	t.Helper()
	t.Skip("a long sweep: make test TAGS=sweeps runs it")
}
