// From a WINMOR body to code words.
//
// FSK keeps each symbol's probabilities, so its copies are Chase combined and its Reed-Solomon code gets GMD decoding.
// PSK is a concatenated code: the Viterbi decoder of the inner trellis code combines the copies, and gives hard bytes
// to the outer Reed-Solomon code.

package modem

import (
	"iter"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/fec"
	"heaviside/protocol/internal/packing"
	"heaviside/protocol/internal/phy"
	"heaviside/protocol/winmor"
)

// blockCopy is one carrier of one frame.
type blockCopy struct {
	winmor.Layout
	symbols phy.Soft       // the probability of each value on the air
	others  []phy.Soft     // FSK: the same under less likely models of the path
	row     phy.TrellisRow // PSK
	slowCPU bool
}

func demodulate(
	layout winmor.Layout,
	audio *dsp.History[float32],
	fix phy.Fix,
	slowCPU bool,
) ([]*blockCopy, phy.Measures) {
	copies := make([]*blockCopy, layout.Carriers)
	if layout.Modulation != winmor.FSK4 {
		rows, measures := phy.DemodulateTrellis(layout.Waveform(), audio, fix)
		for i, row := range rows {
			copies[i] = &blockCopy{Layout: layout, symbols: row.Steps, row: row, slowCPU: slowCPU}
		}
		return copies, measures
	}
	body := phy.Demodulate(layout.Waveform(), audio, fix, slowCPU)
	for i := range copies {
		copies[i] = &blockCopy{Layout: layout, symbols: body.Read(i, 0).Values}
		for hypothesis := 1; hypothesis < body.Hypotheses(); hypothesis++ {
			copies[i].others = append(copies[i].others, body.Read(i, hypothesis).Values)
		}
	}
	return copies, body.Measure()
}

// estimate is a guess at some bytes. FSK knows how sure it is of each. The Viterbi decoder does not.
type estimate struct {
	bytes         []byte
	probabilities *phy.Soft
	unknown       int // leading bytes of which nothing was heard
}

func softEstimate(probabilities phy.Soft) estimate {
	return estimate{bytes: probabilities.Hard(), probabilities: &probabilities}
}

// estimates yields what the copy alone may hold, likeliest first.
func (c *blockCopy) estimates() iter.Seq[estimate] {
	return func(yield func(estimate) bool) {
		if !yield(combineCopies([]*blockCopy{c})) || c.slowCPU {
			return
		}
		for _, probabilities := range c.others {
			if !yield(softEstimate(probabilities)) {
				return
			}
		}
		if c.Modulation == winmor.FSK4 {
			return
		}
		for _, doppler := range phy.TrellisDopplers[1:] {
			if !yield(c.decodeTrellis([]phy.TrellisRow{c.row}, doppler)) {
				return
			}
		}
	}
}

// combineCopies joins the newest few copies of one block (section 4.1.4).
func combineCopies(copies []*blockCopy) estimate {
	copies = copies[max(len(copies)-phy.MostCopies, 0):]
	if copies[0].Modulation == winmor.FSK4 {
		combined := copies[0].symbols
		for _, c := range copies[1:] {
			combined = combined.Combine(c.symbols)
		}
		return softEstimate(combined)
	}
	var rows []phy.TrellisRow
	for _, c := range copies {
		rows = append(rows, c.row)
	}
	return copies[0].decodeTrellis(rows, phy.TrellisDopplers[0])
}

func (c *blockCopy) decodeTrellis(rows []phy.TrellisRow, doppler dsp.Hz) estimate {
	return estimate{bytes: packing.Join(winmor.Trellis.Decode(rows, doppler), c.Modulation.Bits())}
}

// part is so many bytes from first on.
func (r estimate) part(first, count int) estimate {
	part := estimate{bytes: r.bytes[first:][:count], unknown: max(r.unknown-first, 0)}
	if r.probabilities != nil {
		from, to := r.probabilities.SymbolsIn(first, first+count)
		part.probabilities = new(r.probabilities.Part(from, to-from))
	}
	return part
}

// then is this estimate followed by another.
func (r estimate) then(next estimate) estimate {
	both := estimate{bytes: slices.Concat(r.bytes, next.bytes), unknown: r.unknown}
	if r.probabilities != nil {
		both.probabilities = new(r.probabilities.Then(*next.probabilities))
	}
	return both
}

// unheard is so many bytes that were never received, of the same kind as r.
func (r estimate) unheard(count int) estimate {
	blank := estimate{bytes: make([]byte, count), unknown: count}
	if r.probabilities != nil {
		bits := r.probabilities.Bits()
		blank.probabilities = new(phy.Unknown(count*8/bits, 1<<bits))
	}
	return blank
}

// crcBits guard every message.
const crcBits = 16

// correct returns the code word that the estimate came from, if valid takes it.
func (r estimate) correct(code fec.ReedSolomon, valid func(word []byte) bool) []byte {
	if r.probabilities != nil {
		return r.probabilities.Correct(code, func(word []byte) bool {
			return valid(word) && r.probabilities.Proves(word, 8*int(code)+crcBits, 1)
		})
	}
	// With at least six bytes of parity to spare, one try passes a wrong word and its CRC under once in 10⁷.
	word := slices.Clone(r.bytes)
	erasures := make([]int, r.unknown)
	for i := range erasures {
		erasures[i] = i
	}
	if code.Correct(word, erasures) && valid(word) {
		return word
	}
	return nil
}
