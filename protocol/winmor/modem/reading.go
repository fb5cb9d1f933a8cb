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
	symbols phy.Soft       // the chance of each value on the air
	others  []phy.Soft     // FSK: the same under less likely models of the path
	row     phy.TrellisRow // PSK
	haste   bool
}

func demodulate(layout winmor.Layout, audio *dsp.History[float32], fix phy.Fix, haste bool) ([]*blockCopy, phy.Measures) {
	copies := make([]*blockCopy, layout.Carriers)
	if layout.Modulation != winmor.FSK4 {
		rows, measures := phy.DemodulateTrellis(layout.Waveform(), audio, fix)
		for i, row := range rows {
			copies[i] = &blockCopy{Layout: layout, symbols: row.Steps, row: row, haste: haste}
		}
		return copies, measures
	}
	body := phy.Demodulate(layout.Waveform(), audio, fix, haste)
	for i := range copies {
		copies[i] = &blockCopy{Layout: layout, symbols: body.Read(i, 0).Values}
		for reading := 1; reading < body.Readings(); reading++ {
			copies[i].others = append(copies[i].others, body.Read(i, reading).Values)
		}
	}
	return copies, body.Measure()
}

// reading is a guess at some bytes. FSK knows how sure it is of each. The Viterbi decoder does not.
type reading struct {
	bytes   []byte
	chances *phy.Soft
	unknown int // leading bytes of which nothing was heard
}

func softReading(chances phy.Soft) reading { return reading{bytes: chances.Hard(), chances: &chances} }

// readings yields what the copy alone may hold, likeliest first.
func (c *blockCopy) readings() iter.Seq[reading] {
	return func(yield func(reading) bool) {
		if !yield(readTogether([]*blockCopy{c})) || c.haste {
			return
		}
		for _, chances := range c.others {
			if !yield(softReading(chances)) {
				return
			}
		}
		for _, doppler := range phy.TrellisDopplers[1:] {
			if c.Modulation == winmor.FSK4 || !yield(c.decodeTrellis([]phy.TrellisRow{c.row}, doppler)) {
				return
			}
		}
	}
}

// readTogether joins the newest few copies of one block (section 4.1.4).
func readTogether(copies []*blockCopy) reading {
	copies = copies[max(len(copies)-phy.MostCopies, 0):]
	if copies[0].Modulation == winmor.FSK4 {
		joined := copies[0].symbols
		for _, c := range copies[1:] {
			joined = joined.Times(c.symbols)
		}
		return softReading(joined)
	}
	var rows []phy.TrellisRow
	for _, c := range copies {
		rows = append(rows, c.row)
	}
	return copies[0].decodeTrellis(rows, phy.TrellisDopplers[0])
}

func (c *blockCopy) decodeTrellis(rows []phy.TrellisRow, doppler dsp.Hz) reading {
	return reading{bytes: packing.Join(winmor.Trellis.Decode(rows, doppler), c.Modulation.Bits())}
}

// part is so many bytes from first on.
func (r reading) part(first, count int) reading {
	part := reading{bytes: r.bytes[first:][:count], unknown: max(r.unknown-first, 0)}
	if r.chances != nil {
		from, to := r.chances.SymbolsIn(first, first+count)
		part.chances = new(r.chances.Part(from, to-from))
	}
	return part
}

// then is this reading followed by another.
func (r reading) then(next reading) reading {
	both := reading{bytes: slices.Concat(r.bytes, next.bytes), unknown: r.unknown}
	if r.chances != nil {
		both.chances = new(r.chances.Then(*next.chances))
	}
	return both
}

// unheard is so many bytes that were never received, of the same kind as r.
func (r reading) unheard(count int) reading {
	blank := reading{bytes: make([]byte, count), unknown: count}
	if r.chances != nil {
		blank.chances = new(phy.Unknown(count*8/r.chances.Bits(), 1<<r.chances.Bits()))
	}
	return blank
}

// crcBits guard every message.
const crcBits = 16

// correct returns the code word that the reading came from, if valid takes it.
func (r reading) correct(code fec.ReedSolomon, valid func(word []byte) bool) []byte {
	if r.chances != nil {
		return r.chances.Correct(code, func(word []byte) bool { return valid(word) && r.chances.Proves(word, 8*int(code)+crcBits, 1) })
	}
	// With at least six bytes of parity to spare, one try passes a wrong word and its CRC under once in 10⁷.
	word, erasures := slices.Clone(r.bytes), make([]int, r.unknown)
	for i := range erasures {
		erasures[i] = i
	}
	if code.Correct(word, erasures) && valid(word) {
		return word
	}
	return nil
}
