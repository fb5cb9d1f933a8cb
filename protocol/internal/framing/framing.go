// Package framing finds the quickest way to cut a message into whole frames. That is the unbounded
// knapsack problem in its covering form, which dynamic programming solves exactly.
package framing

import (
	"cmp"
	"math"
	"slices"
)

// Frame is one kind: the most that it holds, and the time that it is expected to take with its repeats.
type Frame struct {
	Bytes   int
	Seconds float64
}

// exactFrames is how much of a message's end is planned exactly, in frames of the fastest kind.
// All that comes before it goes in those.
const exactFrames = 4

// Plan knows the least time for a message, and for each of its ends.
type Plan struct {
	bytes   int
	fastest Frame
	unit    int       // bytes; it divides every frame's
	seconds []float64 // for each number of units
}

// NewPlan needs at least one kind of frame.
func NewPlan(frames []Frame, bytes int) Plan {
	faster := func(a, b Frame) int { return cmp.Compare(a.perByte(), b.perByte()) }
	p := Plan{bytes: bytes, fastest: slices.MinFunc(frames, faster)}
	for _, f := range frames {
		p.unit = gcd(p.unit, f.Bytes)
	}
	p.seconds = make([]float64, 1+p.units(min(bytes, exactFrames*p.fastest.Bytes)))
	for n := 1; n < len(p.seconds); n++ {
		p.seconds[n] = math.Inf(1)
		for _, f := range frames {
			rest := max(n-f.Bytes/p.unit, 0)
			p.seconds[n] = min(p.seconds[n], f.Seconds+p.seconds[rest])
		}
	}
	return p
}

func (f Frame) perByte() float64 { return f.Seconds / float64(f.Bytes) }

func (p Plan) units(bytes int) int { return (bytes + p.unit - 1) / p.unit }

// least is the time for the message's last so many bytes.
func (p Plan) least(bytes int) float64 {
	frames := (bytes + p.fastest.Bytes - 1) / p.fastest.Bytes
	bulk := max(frames-exactFrames, 0)
	rest := max(bytes-bulk*p.fastest.Bytes, 0)
	return float64(bulk)*p.fastest.Seconds + p.seconds[p.units(rest)]
}

// After ranks a choice of the first frame by the time for the whole message. The odd end of a message
// takes as long first as last, so it is put last: the host may have more to add, and the path is better known then.
func (p Plan) After(first Frame) float64 {
	const patience = 0.1 // of the time that a frame loses against the fastest kind
	carried := min(first.Bytes, p.bytes)
	total := first.Seconds + p.least(p.bytes-carried)
	return total + patience*(first.Seconds-float64(carried)*p.fastest.perByte())
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
