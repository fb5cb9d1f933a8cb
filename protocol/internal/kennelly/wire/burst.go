package wire

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/internal/packing"
	"heaviside/protocol/internal/turbo"
)

// RampSymbols hold the first and last pulses' tails, and fade them out against key clicks.
const RampSymbols = 4

// Burst is one transmission.
type Burst struct {
	Header
	// HeaderTime may be anything up to LongestHeader. Zero stands for what suits the rate in steady noise.
	HeaderTime time.Duration
	Blocks     []Block // for each of the runs' in turn
}

// NewBurst returns the first transmission of some data, in as few blocks as it takes.
func NewBurst(h Header, offset Offset, data []byte) Burst {
	b := Burst{Header: h}
	for part := range slices.Chunk(data, h.Rate.LargestBlock()) {
		b.Add(BlockNumber(len(b.Blocks)%Numbers), Block{offset, part}, 0, FullShare)
		offset = (offset + Offset(len(part))) % Offsets
	}
	return b
}

// LargestBlock keeps a segment short enough for a quick verdict.
func (r Rate) LargestBlock() int {
	const mostSymbols = 6000
	return min(mostSymbols*RateTable[r].hundredths/800, LargestBlock)
}

// Add appends a block, and lengthens the last run if it can.
func (b *Burst) Add(number BlockNumber, block Block, start, share int) {
	b.Blocks = append(b.Blocks, block)
	if len(b.Runs) > 0 {
		last := &b.Runs[len(b.Runs)-1]
		follows := (last.First+BlockNumber(last.Count))%Numbers == number
		alike := last.Size == len(block.Data) && last.Start == start && last.Share == share
		if follows && alike && last.Count < LongestRun {
			last.Count++
			return
		}
	}
	b.Runs = append(b.Runs, Run{First: number, Count: 1, Size: len(block.Data), Start: start, Share: share})
}

// NewControlBurst returns one that is heard at least as deep as the data of a rate that it answers.
func NewControlBurst(w Width, link LinkID, message Message, answers Rate) Burst {
	b := Burst{Header: Header{Width: w, Link: link, Rate: answers}}
	return Burst{Header: Header{Width: w, Link: link, Message: message}, HeaderTime: w.Duration(b.HeaderSymbols())}
}

// Burst returns the control burst that should be heard at a peak SNR.
func (c Control) Burst(w Width, link LinkID, level dsp.DB) Burst {
	const fade = 9 // dB
	sinr := level - RateTable[0].penalty + w.SNRGain()
	message, supplement := c.Pack()
	if w.HeaderTime(sinr, len(supplement)) == LongestHeader {
		c.Status = c.Status.Abridged()
		message, supplement = c.Pack()
	}
	return Burst{
		Header:     Header{Width: w, Link: link, Message: message, Supplement: supplement},
		HeaderTime: w.HeaderTimeWithin(sinr, fade, len(supplement)),
	}
}

// HeaderSymbols is the length of its header.
func (b Burst) HeaderSymbols() int {
	const usualMargin = 1 // dB
	return b.Width.SymbolsIn(
		cmp.Or(b.HeaderTime, b.Width.HeaderTime(RateTable[b.Rate].NeededSINR-usualMargin, len(b.Supplement))),
	)
}

// Layout is that of its body.
func (b Burst) Layout() Layout { return NewLayout(b.Header, len(b.Runs)-1) }

// Duration is that of its audio.
func (b Burst) Duration() time.Duration {
	return b.Width.Duration(b.HeaderSymbols() + b.Layout().Length + 2*RampSymbols)
}

// Check says why it cannot be sent, if it cannot.
func (b Burst) Check() error {
	if err := b.checkFields(); err != nil {
		return err
	}
	if b.HeaderTime < 0 || b.HeaderTime > LongestHeader {
		return fmt.Errorf("a header lasts at most %v, not %v", LongestHeader, b.HeaderTime)
	}
	if b.Duration() > LongestBurst {
		return fmt.Errorf("the burst would last %.1f s, and the limit is %v", b.Duration().Seconds(), LongestBurst)
	}
	if !slices.EqualFunc(b.Layout().Blocks, b.Blocks, func(s Segment, block Block) bool {
		return s.MessageBits == BlockBits(len(block.Data)) && block.Offset < Offsets
	}) {
		return fmt.Errorf("the %d blocks are not those that the runs describe", len(b.Blocks))
	}
	return nil
}

func encode(message []byte) []uint8 {
	return turbo.New(8 * len(message)).Encode(packing.Split(message, 1))
}

// Symbols is the burst before its pulses are shaped.
func (b Burst) Symbols() []complex128 {
	header, directory := b.pack()
	l := b.Layout()
	lead := b.HeaderSymbols()
	symbols := make([]complex128, lead+l.Length)
	word := encode(header)
	m := HeaderMapping(lead, len(header))
	for back := range lead {
		if back%HeaderPilotEvery == 0 {
			symbols[lead-1-back] = b.Width.HeaderPilot(back)
		} else {
			symbols[lead-1-back] = m.Symbol(word, HeaderDataIndex(back))
		}
	}
	body := symbols[lead:]
	for place := range body {
		if l.isPilotOrTail(place) {
			body[place] = Pilot(PilotStream.At(place))
		}
	}
	fill := func(s Segment, message []byte) {
		word := encode(message)
		m := s.Mapping()
		for n := range s.Symbols {
			body[l.Place(s.First+n)] = m.Symbol(word, n)
		}
	}
	if directory != nil {
		fill(l.Directory, directory)
	}
	for i, s := range l.Blocks {
		fill(s, b.Blocks[i].pack(b.Link))
	}
	return symbols
}

// With is the burst with one more segment, and whether that fits.
func (b Burst) With(number BlockNumber, block Block, start, share int, limit time.Duration) (Burst, bool) {
	b.Runs, b.Blocks = slices.Clone(b.Runs), slices.Clip(b.Blocks)
	b.Add(number, block, start, share)
	return b, len(b.Runs) <= MostRuns && len(b.Blocks) <= MostBlocks && b.Duration() <= limit
}
