package arq

import (
	"math"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/turbo"
	"heaviside/protocol/trace"
)

// Source is the data that has yet to be sent.
type Source interface {
	Waiting() int
	Take(bytes int) []byte
}

// Sender fills bursts from a stream: more redundancy for each block that has failed, and then new blocks
// (selective-repeat hybrid ARQ). It chooses the rate by what the receiver reports.
//
// Only a report's mark lets go of data.
// Its grades only steer what is sent next, so a wrong one costs no more than time.
type Sender struct {
	link   wire.LinkID
	source Source
	rateControl

	epoch       wire.Epoch
	confirmed   wire.Mark
	inHand      []byte // from that mark on
	cut         int    // how much of it is in blocks
	next        wire.BlockNumber
	unconfirmed []*outstanding // oldest first
}

// outstanding is a block that has been sent and not confirmed.
type outstanding struct {
	wire.Block
	number  wire.BlockNumber
	arrived bool    // by the receiver's word, though something before it has not
	sent    float64 // how far round its code word it has come
	held    float64 // by the receiver's last word; zero if that has nothing
	tries   int
}

// NewSender starts from a guess at the peak SNR.
func NewSender(w wire.Width, link wire.LinkID, snr dsp.DB, source Source) *Sender {
	return &Sender{link: link, source: source, rateControl: rateControl{width: w, snr: snr}}
}

// Restart forgets what is in hand, and goes on from a mark.
func (s *Sender) Restart(e wire.Epoch, from wire.Mark) {
	s.epoch = e
	s.confirmed = from
	s.inHand = nil
	s.cut = 0
	s.unconfirmed = nil
}

// uncut is the bytes that are in no block yet.
func (s *Sender) uncut() int { return len(s.inHand) - s.cut + s.source.Waiting() }

// Next returns a burst that lasts no longer than a limit, of which lead is more header than the path needs. It has no
// blocks if there is nothing to send. repeats is how many of them have been sent before, and more whether anything was
// left out.
func (s *Sender) Next(limit, lead time.Duration) (b wire.Burst, repeats int, more bool) {
	if len(s.unconfirmed) > 0 {
		s.unconfirmed[0].arrived = false // or the mark would have passed it
	}
	s.cutAgainIfTooLarge(limit)
	s.chooseCaution(s.bitsLeft(), limit)
	b.Width, b.Rate = s.choose()
	b.Link = s.link
	b.HeaderTime = min(s.headerTime(b.Width, b.Rate)+lead, limit/2, wire.LongestHeader)
	for _, o := range s.unconfirmed {
		if !o.arrived {
			fitted := s.addIncrement(&b, o, limit)
			more = more || !fitted
		}
	}
	repeats = len(b.Blocks)
	if repeats == 0 && more { // not even the least increment of any block fits
		s.cut = 0
		s.unconfirmed = nil
		more = false
	}
	s.addNewBlocks(&b, limit)
	return b, repeats, more || s.uncut() > 0
}

// Explain gives the reasons for the burst that Next has just returned.
func (s *Sender) Explain(b wire.Burst, repeats int) trace.RateChosen {
	return trace.RateChosen{
		Burst:         b.Name(),
		Blocks:        len(b.Blocks),
		Repeats:       repeats,
		Level:         s.snr,
		Scatter:       dsp.DB(s.scatter),
		Aim:           s.aim(),
		ProbesAllowed: s.allowsProbes(),
	}
}

// bitsLeft is the information that the receiver lacks.
func (s *Sender) bitsLeft() float64 {
	bits := float64(wire.BlockBits(s.uncut()))
	for _, o := range s.unconfirmed {
		if !o.arrived {
			bits += max(1.15-o.held, 0.1) * float64(wire.BlockBits(len(o.Data)))
		}
	}
	return bits
}

// cutAgainIfTooLarge gives up blocks that were cut for a far better path, and would now take several bursts each.
func (s *Sender) cutAgainIfTooLarge(limit time.Duration) {
	s.caution = 0
	s.denseOnly = false
	w, r := s.choose()
	room := 2 * r.BitsPerSecond(w) * min(limit, wire.LongestBurst/2).Seconds()
	tooLarge := func(o *outstanding) bool { return !o.arrived && (1.1-o.held)*float64(8*len(o.Data)) > room }
	if slices.ContainsFunc(s.unconfirmed, tooLarge) {
		s.cut = 0
		s.unconfirmed = nil
	}
}

// addIncrement reports whether all that the block should need has fitted.
func (s *Sender) addIncrement(b *wire.Burst, o *outstanding, limit time.Duration) bool {
	start, wanted := o.increment(b.Rate, s.expectedGain(b.Rate), s.firstShare(b.Rate), s.incrementMargin())
	for share := wanted; share > 0; share = share * 7 / 8 {
		if more, fits := b.With(o.number, o.Block, start, share, limit); fits {
			*b = more
			o.note(b.Rate, start, share)
			return share == wanted
		}
	}
	return false
}

// addNewBlocks fills what room is left with blocks of one size, so that few runs describe them.
func (s *Sender) addNewBlocks(b *wire.Burst, limit time.Duration) {
	share := s.firstShare(b.Rate)
	count, size := s.planBlocks(b.Rate, roomIn(b, limit, share))
	least := wire.BlockOverhead // a smaller block is worth sending only if there would be none
	if len(b.Blocks) == 0 {
		least = 1
		size = max(size, 1)
	}
	for range min(count, s.freeNumbers()) {
		if s.uncut() == 0 || size < min(least, s.uncut()) {
			return
		}
		block := wire.Block{Offset: s.confirmed.Plus(s.cut).InEpoch(s.epoch), Data: make([]byte, min(size, s.uncut()))}
		longer, fits := b.With(s.next, block, 0, share, limit)
		for !fits && len(block.Data) > least {
			block.Data = block.Data[:len(block.Data)*15/16]
			longer, fits = b.With(s.next, block, 0, share, limit)
		}
		if !fits || s.cut+len(block.Data) > mostInHand {
			return
		}
		s.fill(block.Data)
		o := &outstanding{Block: block, number: s.next}
		o.note(b.Rate, 0, share)
		*b = longer
		s.unconfirmed = append(s.unconfirmed, o)
		s.next = (s.next + 1) % wire.Numbers
	}
}

// roomIn is about how many bytes of new blocks, with their overhead, a burst has room for.
func roomIn(b *wire.Burst, limit time.Duration, share int) int {
	const (
		directoryGrowth = 3     // runs
		usable          = 0.995 // of the time, since segments are rounded up
	)
	bitRate := b.Rate.BitsPerSecond(b.Width)
	seconds := (limit - b.Duration()).Seconds() * usable
	overOneRun := seconds*bitRate > 8*wire.LongestRun*float64(b.Rate.LargestBlock())
	if needsDirectory := len(b.Runs) > 0 || overOneRun; needsDirectory {
		symbols := float64(8*wire.DirectoryBytes(directoryGrowth)) / min(b.Rate.BitsPerSymbol()/4, 1)
		seconds -= symbols / b.Width.Baud()
	}
	return int(seconds * bitRate / 8 * wire.FullShare / float64(share))
}

// planBlocks divides some room, or the data if there is less of it, into the fewest blocks.
func (s *Sender) planBlocks(r wire.Rate, room int) (count, size int) {
	count = wire.DivideUp(room, r.LargestBlock()+wire.BlockOverhead)
	if room > s.uncut() {
		count = wire.DivideUp(s.uncut(), r.LargestBlock())
	}
	count = max(count, 1)
	return count, min(room/count-wire.BlockOverhead, wire.DivideUp(s.uncut(), count), r.LargestBlock())
}

// fill cuts the next bytes of the stream into a block.
func (s *Sender) fill(data []byte) {
	lacking := max(s.cut+len(data)-len(s.inHand), 0)
	s.inHand = append(s.inHand, s.source.Take(lacking)...)
	s.cut += copy(data, s.inHand[s.cut:])
}

// freeNumbers keeps a number from being used again while the receiver may hold its last block.
func (s *Sender) freeNumbers() int {
	if len(s.unconfirmed) == 0 {
		return wire.Numbers
	}
	return int((s.unconfirmed[0].number - s.next) % wire.Numbers)
}

// increment is the transmission that should bring the receiver what it lacks, given the bits that a symbol will bring.
func (o *outstanding) increment(r wire.Rate, gain float64, firstShare int, margin float64) (start, share int) {
	// A block that will not decode with far more than enough has met something that the receiver took for signal.
	const poisoned = 1.25
	if o.held == 0 || o.held > poisoned*informationNeeded(wire.BlockBits(len(o.Data)), 2) {
		return 0, firstShare
	}
	needed := informationNeeded(wire.BlockBits(len(o.Data)), wire.RateTable[r].Order)
	impatience := margin * float64(o.tries*o.tries) // each failure shows that the estimate was too hopeful
	lacking := math.Abs(needed-o.held) + impatience
	share = min(max(int(math.Ceil(wire.FullShare*lacking*r.BitsPerSymbol()/gain)), 1), wire.LargestShare)
	return max(int(math.Ceil(o.sent*wire.Starts))%wire.Starts, 1), share
}

// informationNeeded is the information that decodes a block, as a share of its own.
// A short one needs more, and so do low code rates.
func informationNeeded(bits, order int) float64 {
	return 1.07 + 0.12/float64(order) + 2.2/math.Sqrt(float64(bits))
}

func (o *outstanding) note(r wire.Rate, start, share int) {
	bits := wire.BlockBits(len(o.Data))
	o.tries++
	if start == 0 {
		o.held = 0
		o.tries = 1
	}
	codeBits := r.SegmentSymbols(bits, share) * wire.RateTable[r].Order
	o.sent = float64(start)/wire.Starts + float64(codeBits)/float64(turbo.Length(bits))
}

// Confirm lets go of all before a mark, and returns how many bytes that is.
// It refuses a mark that is stale, or lies beyond what was sent.
func (s *Sender) Confirm(received wire.Mark) (bytes int, ok bool) {
	bytes = received.Past(s.confirmed)
	if bytes > len(s.inHand) {
		return 0, false
	}
	s.unconfirmed = slices.DeleteFunc(s.unconfirmed, func(o *outstanding) bool {
		return o.Offset.Mark().Plus(len(o.Data)).Past(s.confirmed) <= bytes
	})
	s.confirmed = received
	s.inHand = s.inHand[bytes:]
	s.cut = max(s.cut-bytes, 0)
	return bytes, true
}

// Learn takes the receiver's word on a burst, after Confirm has had its mark. It returns how many blocks must go again.
func (s *Sender) Learn(sent wire.Burst, heard wire.Status) (again int) {
	first := sent.Blocks[0]
	firstConfirmed := s.confirmed.Past(first.Offset.Mark().Plus(len(first.Data))) <= mostInHand
	decodedSome := firstConfirmed || slices.Contains(heard.Grades, wire.GradeDecoded)
	misled := s.update(sent, heard, decodedSome)
	var fresh, failed int // first transmissions
	for i, segment := range sent.Layout().Blocks {
		if segment.Start == 0 {
			fresh++
		}
		at := slices.IndexFunc(s.unconfirmed, func(o *outstanding) bool { return o.number == segment.Number })
		if at < 0 {
			continue
		}
		o := s.unconfirmed[at]
		grade := heard.GradeOf(i, len(sent.Blocks))
		o.arrived = grade == wire.GradeDecoded
		o.held = wire.GradeHolds[grade%wire.GradeDecoded]
		if misled {
			o.held = 0
		}
		if !o.arrived {
			again++
		}
		if !o.arrived && segment.Start == 0 {
			failed++
		}
	}
	s.correct(failed, fresh)
	return again
}

// Arrived is the bytes beyond the mark that the receiver has said that it holds.
func (s *Sender) Arrived() (bytes int) {
	for _, o := range s.unconfirmed {
		if o.arrived {
			bytes += len(o.Data)
		}
	}
	return bytes
}
