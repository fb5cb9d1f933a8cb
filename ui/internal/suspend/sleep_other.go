//go:build unix && !linux

package suspend

import "context"

// watchSleep gets no warning here.
func watchSleep(context.Context, Hooks) {}
