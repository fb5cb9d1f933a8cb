package kennelly

import (
	"time"

	"heaviside/dsp"
	"heaviside/protocol/internal/turbo"
)

// segment is a stretch of data symbols that carries some of one code word.
type segment struct {
	first, symbols int // counted among the data symbols
	order          int // coded bits in each
	bits           int // of the message
	start          int // in the code word, which it goes round as often as it takes
	number         BlockNumber
}

func (s segment) end() int { return s.first + s.symbols }

// layout is where everything lies in a burst's body.
type layout struct {
	pattern
	directory segment // it has no symbols if there is none
	blocks    []segment
	lastData  int // the place of the last data symbol; all after it are pilots
	length    int // in symbols
}

func divideUp(a, b int) int { return (a + b - 1) / b }

// segmentSymbols is the length of a transmission of so many message bits.
func (r Rate) segmentSymbols(bits, share int) int {
	return divideUp(100*bits*share, FullShare*rates[r].hundredths)
}

// newLayout needs only the first of the runs to place the directory, whose own number is given.
func newLayout(h Header, more int) layout {
	l := layout{pattern: h.Rate.pattern(h.Width)}
	if len(h.Runs) == 0 {
		return l
	}
	if more > 0 {
		// Everything else depends on it, so it goes at a third of the rate or less, and at a sixth while that is too short to outlast a fade.
		bits := 8 * directoryBytes(more)
		third := h.Rate.segmentSymbols(bits, 3*FullShare)
		l.directory = segment{symbols: max(bits, third, min(2*third, int(h.Width.Baud())/2)), order: 2, bits: bits}
	}
	next := l.directory.end()
	for _, run := range h.Runs {
		for i := range run.Count {
			bits := messageBits(run.Size)
			s := segment{next, h.Rate.segmentSymbols(bits, run.Share), rates[h.Rate].order, bits, run.Start * turbo.Length(bits) / Starts, (run.First + BlockNumber(i)) % Numbers}
			l.blocks, next = append(l.blocks, s), s.end()
		}
	}
	l.lastData = l.place(next - 1)
	l.length = l.lastData + 1 + l.pilots
	if more > 0 {
		// Until it has the directory a receiver cannot know the length, so it may count on this much.
		l.length = max(l.length, (l.place(l.directory.end())/l.period+1)*l.period)
	}
	return l
}

func (l *layout) isPilot(place int) bool { return place > l.lastData || l.pattern.isPilot(place) }

// The header's symbols are counted back from its end, and every third is a pilot. So it may be of any length,
// and a receiver uses as much of it as it has heard.
const headerPilotEvery = 3

func (w Width) headerPilot(back int) complex128 {
	return pilot(headerPilotStream.At(back % w.unit() / headerPilotEvery))
}

// headerData is the rank of a header's symbol among those that are not pilots.
func headerData(back int) int { return back - back/headerPilotEvery - 1 }

const (
	// keyUpTime is the start of a burst that a radio may lose.
	keyUpTime = 60 * time.Millisecond
	// LongestHeader is the most that a receiver looks back.
	LongestHeader = 4 * time.Second
)

// headerTime is the shortest header that is nearly always decoded at a symbol's SINR.
func (w Width) headerTime(sinr dsp.DB, supplement int) time.Duration {
	const (
		energy     = 23   // E/N0 for each byte, pilots included
		strongest  = 13.5 // the symbols that a byte takes however strong they are, for a code rate under a half
		leastUnits = 1.5  // for the search to find it
	)
	bytes := float64(headerBytes + supplement)
	return min(keyUpTime+w.duration(int(max(bytes*(energy/sinr.Ratio()+strongest), leastUnits*float64(w.unit())))), LongestHeader)
}

// headerTimeWithin allows for a fade of some depth while that is cheap. A lost header loses the whole burst, but a long one loses part of each.
func (w Width) headerTimeWithin(sinr, fade dsp.DB, supplement int) time.Duration {
	const cheap = 1200 * time.Millisecond
	return max(w.headerTime(sinr-1.5, supplement), min(w.headerTime(sinr-fade, supplement), cheap))
}
