package kennelly

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/internal/packing"
	"heaviside/protocol/internal/turbo"
)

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
	for part := range slices.Chunk(data, h.Rate.largestBlock()) {
		b.add(BlockNumber(len(b.Blocks)%Numbers), Block{offset, part}, 0, FullShare)
		offset = (offset + Offset(len(part))) % Offsets
	}
	return b
}

// largestBlock keeps a segment short enough for a quick verdict.
func (r Rate) largestBlock() int {
	const mostSymbols = 6000
	return min(mostSymbols*rates[r].hundredths/800, LargestBlock)
}

// add lengthens the last run if it can.
func (b *Burst) add(number BlockNumber, block Block, start, share int) {
	b.Blocks = append(b.Blocks, block)
	if len(b.Runs) > 0 {
		last := &b.Runs[len(b.Runs)-1]
		if (last.First+BlockNumber(last.Count))%Numbers == number && last.Count < LongestRun && last.Size == len(block.Data) && last.Start == start && last.Share == share {
			last.Count++
			return
		}
	}
	b.Runs = append(b.Runs, Run{number, 1, len(block.Data), start, share})
}

// NewControlBurst returns one that is heard at least as deep as the data of a rate that it answers.
func NewControlBurst(w Width, link LinkID, message Message, answers Rate) Burst {
	b := Burst{Header: Header{Width: w, Link: link, Rate: answers}}
	return Burst{Header: Header{Width: w, Link: link, Message: message}, HeaderTime: w.duration(b.headerSymbols())}
}

// Burst returns the control burst that should be heard at a peak SNR.
func (c Control) Burst(w Width, link LinkID, level dsp.DB) Burst {
	const fade = 9 // dB
	sinr := level - rates[0].penalty + w.gain()
	message, supplement := c.Pack()
	if w.headerTime(sinr, len(supplement)) == LongestHeader {
		c.Status = c.Status.Abridged()
		message, supplement = c.Pack()
	}
	return Burst{Header: Header{Width: w, Link: link, Message: message, Supplement: supplement}, HeaderTime: w.headerTimeWithin(sinr, fade, len(supplement))}
}

func (b Burst) headerSymbols() int {
	const usualMargin = 1 // dB
	return b.Width.symbolsIn(cmp.Or(b.HeaderTime, b.Width.headerTime(rates[b.Rate].needs-usualMargin, len(b.Supplement))))
}

func (b Burst) layout() layout { return newLayout(b.Header, len(b.Runs)-1) }

// Duration is that of its audio.
func (b Burst) Duration() time.Duration {
	return b.Width.duration(b.headerSymbols() + b.layout().length + 2*rampSymbols)
}

func (b Burst) check() error {
	if err := b.Header.check(); err != nil {
		return err
	}
	if b.HeaderTime < 0 || b.HeaderTime > LongestHeader {
		return fmt.Errorf("a header lasts at most %v, not %v", LongestHeader, b.HeaderTime)
	}
	if b.Duration() > LongestBurst {
		return fmt.Errorf("the burst would last %.1f s, and the limit is %v", b.Duration().Seconds(), LongestBurst)
	}
	if !slices.EqualFunc(b.layout().blocks, b.Blocks, func(s segment, block Block) bool {
		return s.bits == messageBits(len(block.Data)) && block.Offset < Offsets
	}) {
		return fmt.Errorf("the %d blocks are not those that the runs describe", len(b.Blocks))
	}
	return nil
}

func encode(message []byte) []uint8 {
	return turbo.New(8 * len(message)).Encode(packing.Split(message, 1))
}

// symbols is the burst before its pulses are shaped.
func (b Burst) symbols() []complex128 {
	header, directory := b.pack()
	l, lead := b.layout(), b.headerSymbols()
	symbols := make([]complex128, lead+l.length)
	word, m := encode(header), headerMapping(lead, len(header))
	for back := range lead {
		if back%headerPilotEvery == 0 {
			symbols[lead-1-back] = b.Width.headerPilot(back)
		} else {
			symbols[lead-1-back] = m.symbol(word, headerData(back))
		}
	}
	body := symbols[lead:]
	for place := range body {
		if l.isPilot(place) {
			body[place] = pilot(pilotStream.At(place))
		}
	}
	fill := func(s segment, message []byte) {
		word, m := encode(message), s.mapping()
		for n := range s.symbols {
			body[l.place(s.first+n)] = m.symbol(word, n)
		}
	}
	if directory != nil {
		fill(l.directory, directory)
	}
	for i, s := range l.blocks {
		fill(s, b.Blocks[i].pack(b.Link))
	}
	return symbols
}

// Modulate returns a burst's audio, or says why it cannot be sent.
func Modulate(b Burst) ([]float32, error) {
	if err := b.check(); err != nil {
		return nil, err
	}
	return upconvert(limitPeaks(b.symbols(), rates[b.Rate].clip), b.Width), nil
}
