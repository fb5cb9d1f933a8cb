package wire

import (
	"time"

	"heaviside/dsp"
	"heaviside/protocol/internal/turbo"
)

// Segment is a stretch of data symbols that carries some of one code word.
type Segment struct {
	First, Symbols int // counted among the data symbols
	Order          int // coded bits in each
	MessageBits    int // before coding
	Start          int // in the code word, which it goes round as often as it takes
	Number         BlockNumber
}

// End is the data symbol after its last.
func (s Segment) End() int { return s.First + s.Symbols }

// Layout is where everything lies in a burst's body.
type Layout struct {
	Pattern
	Directory Segment // it has no symbols if there is none
	Blocks    []Segment
	LastData  int // the place of the last data symbol; all after it are pilots
	Length    int // in symbols
}

// DivideUp divides, and rounds up.
func DivideUp(a, b int) int { return (a + b - 1) / b }

// SegmentSymbols is the length of a transmission of so many message bits.
func (r Rate) SegmentSymbols(bits, share int) int {
	return DivideUp(100*bits*share, FullShare*RateTable[r].hundredths)
}

// NewLayout needs only the first of the runs to place the directory, whose own number is given.
func NewLayout(h Header, more int) Layout {
	l := Layout{Pattern: h.Rate.pattern(h.Width)}
	if len(h.Runs) == 0 {
		return l
	}
	if more > 0 {
		// Everything else depends on it, so it goes at a third of the rate or less,
		// and at a sixth while that is too short to outlast a fade.
		bits := 8 * DirectoryBytes(more)
		third := h.Rate.SegmentSymbols(bits, 3*FullShare)
		l.Directory = Segment{
			Symbols:     max(bits, third, min(2*third, int(h.Width.Baud())/2)),
			Order:       2,
			MessageBits: bits,
		}
	}
	next := l.Directory.End()
	for _, run := range h.Runs {
		for i := range run.Count {
			bits := BlockBits(run.Size)
			s := Segment{
				First:       next,
				Symbols:     h.Rate.SegmentSymbols(bits, run.Share),
				Order:       RateTable[h.Rate].Order,
				MessageBits: bits,
				Start:       run.Start * turbo.Length(bits) / Starts,
				Number:      (run.First + BlockNumber(i)) % Numbers,
			}
			l.Blocks = append(l.Blocks, s)
			next = s.End()
		}
	}
	l.LastData = l.Place(next - 1)
	l.Length = l.LastData + 1 + l.Pilots
	if more > 0 {
		// Until it has the directory a receiver cannot know the length, so it may count on this much.
		l.Length = max(l.Length, (l.Place(l.Directory.End())/l.Period+1)*l.Period)
	}
	return l
}

func (l *Layout) isPilotOrTail(place int) bool { return place > l.LastData || l.IsPilot(place) }

// HeaderPilotEvery spaces the header's pilots. Its symbols are counted back from its end. So it may be of any length,
// and a receiver uses as much of it as it has heard.
const HeaderPilotEvery = 3

// HeaderPilot is the pilot so many symbols back from a header's end.
func (w Width) HeaderPilot(back int) complex128 {
	return Pilot(headerPilotStream.At(back % w.PilotPeriod() / HeaderPilotEvery))
}

// HeaderDataIndex is the rank of a header's symbol among those that are not pilots.
func HeaderDataIndex(back int) int { return back - back/HeaderPilotEvery - 1 }

const (
	// keyUpTime is the start of a burst that a radio may lose.
	keyUpTime = 60 * time.Millisecond
	// LongestHeader is the most that a receiver looks back.
	LongestHeader = 4 * time.Second
)

// HeaderTime is the shortest header that is nearly always decoded at a symbol's SINR.
func (w Width) HeaderTime(sinr dsp.DB, supplement int) time.Duration {
	const (
		energy     = 23   // E/N0 for each byte, pilots included
		strongest  = 13.5 // the symbols that a byte takes however strong they are, for a code rate under a half
		leastUnits = 1.5  // for the search to find it
	)
	bytes := float64(HeaderBytes + supplement)
	return min(
		keyUpTime+w.Duration(int(max(bytes*(energy/sinr.Ratio()+strongest), leastUnits*float64(w.PilotPeriod())))),
		LongestHeader,
	)
}

// HeaderTimeWithin allows for a fade of some depth while that is cheap.
// A lost header loses the whole burst, but a long one loses part of each.
func (w Width) HeaderTimeWithin(sinr, fade dsp.DB, supplement int) time.Duration {
	const cheap = 1200 * time.Millisecond
	return max(w.HeaderTime(sinr-1.5, supplement), min(w.HeaderTime(sinr-fade, supplement), cheap))
}
