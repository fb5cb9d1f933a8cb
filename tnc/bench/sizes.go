package bench

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"heaviside/dsp/channel"
	"heaviside/protocol"
	"heaviside/protocol/winmor"
)

const (
	sizesAbout = "seconds to deliver one message on a steady path, by its size in bytes; a trial is one more size"
	// largestMessage covers most Winlink mail.
	largestMessage = 10_000
)

// shownSizes have a column each.
var shownSizes = []int{1, 30, 300, 1000, 2450, 3000, 4000, largestMessage}

// messageTime is in seconds from the connect to the last byte; infinite if that never comes, and NaN for wrong data.
func (c condition) messageTime(size int, seed uint64) float64 {
	l := c.connect(seed)
	if l == nil {
		return math.Inf(1)
	}
	began := l.Elapsed
	if arrived := l.send(0, randomBytes(rand.New(rand.NewPCG(seed, 3)), size), time.Hour); arrived != float64(size) {
		return arrived + math.Inf(1)
	}
	return (l.Elapsed - began).Seconds()
}

// sweptSizes has half of its random sizes spread evenly, and half evenly by their logarithm.
func sweptSizes(plan Plan) []int {
	sizes := slices.Clone(shownSizes)
	random := rand.New(rand.NewPCG(plan.Seed, 4))
	for i := range plan.Trials {
		if u := random.Float64(); i%2 == 0 {
			sizes = append(sizes, 1+int(u*(largestMessage-1)))
		} else {
			sizes = append(sizes, int(math.Pow(largestMessage, u)))
		}
	}
	slices.Sort(sizes)
	return slices.Compact(sizes)
}

// worstInversion finds the message that takes longest beyond a larger one. The times are in order of size.
func worstInversion(times []float64) (smaller, larger int) {
	for i := range times {
		for j := i + 1; j < len(times); j++ {
			if times[i]-times[j] > times[smaller]-times[larger] {
				smaller, larger = i, j
			}
		}
	}
	return smaller, larger
}

func measureSizes(ctx context.Context, plan Plan, rows []condition) Table {
	heading := []string{"Link"}
	sizes := sweptSizes(plan)
	for _, size := range shownSizes {
		heading = append(heading, fmt.Sprint(size))
	}
	table := Table{append(heading, "most behind a larger one")}
	for _, c := range rows {
		row := []string{c.String()}
		times := inParallel(ctx, len(sizes), func(i int) float64 { return c.messageTime(sizes[i], plan.Seed) })
		for _, size := range shownSizes {
			row = append(row, showCarried("%.1f", times[slices.Index(sizes, size)]))
		}
		worst := "none"
		if smaller, larger := worstInversion(times); slices.ContainsFunc(times, math.IsNaN) {
			worst = wrongData
		} else if smaller != larger {
			worst = fmt.Sprintf("%.1f (%d, %d)", times[smaller]-times[larger], sizes[smaller], sizes[larger])
		}
		table = append(table, append(row, worst))
	}
	return table
}

func steadyPaths(air protocol.Air, widths ...protocol.Bandwidth) (rows []condition) {
	for _, width := range widths {
		rows = append(rows, atEach(width, channel.AWGN, 30, 20, 12, 4)...)
	}
	for i := range rows {
		rows[i].air = air
	}
	return rows
}

func ardopSizes(ctx context.Context, plan Plan) Table {
	return measureSizes(ctx, plan, steadyPaths(protocol.ARDOP, protocol.Bandwidths[:]...))
}

func winmorSizes(ctx context.Context, plan Plan) Table {
	return measureSizes(ctx, plan, steadyPaths(protocol.WINMOR, winmor.Narrow, winmor.Wide))
}
