//go:build !linux && !windows

package audio

// numberedCard has nothing to go by on this system.
func numberedCard(_ Direction, _ int, asGiven Selector) Selector { return asGiven }
