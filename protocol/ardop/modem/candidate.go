// Peak picking in time. A preamble is passed on once no better one has come for settleSlots (non-maximum suppression).

package modem

import "math"

// settleSlots is how long a preamble waits for a better one. The same signal also scores a slot or two early.
const settleSlots = 2

// candidate is a preamble that is waiting for a better one.
type candidate struct {
	preamble
	waited int // slots
}

// offer takes each slot's preamble, and returns one whose wait is over.
func (c *candidate) offer(found preamble, least float64, o Options) (settled preamble, ok bool) {
	c.waited++
	if found.score > least {
		found.misfit = found.headerMisfit(o)
		if found.beats(&c.preamble) {
			*c = candidate{preamble: found}
		}
	}
	if c.score == 0 || c.waited < settleSlots {
		return settled, false
	}
	settled = c.preamble
	*c = candidate{}
	return settled, true
}

// headerMisfit is by how much the noise would have to be greater for the tones to spell a header. Where a fade hides
// the sync, an interpretation that is a slot out can score as well as the right one, but it breaks the header's parity.
func (p *preamble) headerMisfit(o Options) float64 {
	const emptyCells = 30 // over which the noise was measured, in a header
	best, _ := p.readHeader(o)
	return (p.score - p.scoreAs(best)) / emptyCells
}

// beats sets two interpretations of one signal against each other by their scores,
// since a fade may have left both unbalanced.
func (p *preamble) beats(other *preamble) bool {
	mine := p.merit()
	theirs := other.merit()
	sameSignal := math.Abs(float64(p.offset-other.offset)) < 2*float64(flutterSpread)
	if sameSignal {
		mine = p.score
		theirs = other.score
	}
	return mine/(1+p.misfit) > theirs/(1+other.misfit)
}
