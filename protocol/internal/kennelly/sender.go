package kennelly

import (
	"math"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/protocol/internal/turbo"
)

// Sender fills bursts from a stream: more redundancy for each block that has failed, and then new blocks.
// It chooses the rate by what the receiver reports. How reports come back is the link's business.
type Sender struct {
	width Width
	link  LinkID
	rateControl

	waiting []byte
	offset  Offset
	next    BlockNumber
	unsure  []*outstanding // oldest first
}

// outstanding is a block that has been sent and not confirmed.
type outstanding struct {
	Block
	number BlockNumber
	sent   float64 // how far round its code word it has come
	held   float64 // by the receiver's last word; zero if that has nothing
	tries  int
}

// NewSender starts from a guess at the peak SNR.
func NewSender(w Width, link LinkID, snr dsp.DB) *Sender {
	return &Sender{width: w, link: link, rateControl: newRateControl(w, snr)}
}

// Write adds to the stream.
func (s *Sender) Write(data []byte) { s.waiting = append(s.waiting, data...) }

// Queued is the bytes that have yet to be confirmed.
func (s *Sender) Queued() int {
	queued := len(s.waiting)
	for _, o := range s.unsure {
		queued += len(o.Data)
	}
	return queued
}

// Next returns a burst that lasts no longer than a limit. It has no blocks if there is nothing to send.
func (s *Sender) Next(limit time.Duration) Burst {
	var b Burst
	b.Width, b.Rate = s.choose()
	b.Link, b.HeaderTime = s.link, min(s.headerTime(b.Width, b.Rate), limit/2)
	with := func(number BlockNumber, block Block, start, share int) (Burst, bool) {
		more := b
		more.Runs, more.Blocks = slices.Clone(b.Runs), slices.Clip(b.Blocks)
		more.add(number, block, start, share)
		return more, len(more.Runs) <= MostRuns && more.Duration() <= limit
	}
	for _, o := range s.unsure {
		start, share := o.increment(b.Rate, s.expectedGain(b.Rate))
		more, fits := with(o.number, o.Block, start, share)
		for ; !fits && share > 1; more, fits = with(o.number, o.Block, start, share) {
			share = share * 7 / 8
		}
		if fits {
			b = more
			o.note(b.Rate, start, share)
		}
	}
	// What room is left goes to blocks of one size, so that few runs describe them.
	share, free := s.firstShare(b.Rate), s.freeNumbers()
	const directoryGrowth = 3 // runs
	seconds := (limit - b.Duration()).Seconds() * 0.995
	if len(b.Runs) > 0 || seconds*b.Rate.BitsPerSecond(b.Width) > 8*LongestRun*float64(b.Rate.largestBlock()) {
		seconds -= float64(8*directoryBytes(directoryGrowth)) / min(b.Rate.BitsPerSymbol()/3, 1) / b.Width.Baud()
	}
	room := int(seconds * b.Rate.BitsPerSecond(b.Width) / 8 * FullShare / float64(share))
	count := max(divideUp(min(room, len(s.waiting)), b.Rate.largestBlock()+blockOverhead), 1)
	size := min(room/count-blockOverhead, divideUp(len(s.waiting), count), b.Rate.largestBlock())
	for ; free > 0 && count > 0 && len(s.waiting) > 0 && size >= min(blockOverhead, len(s.waiting)); free, count = free-1, count-1 {
		block := Block{s.offset, s.waiting[:min(size, len(s.waiting))]}
		more, fits := with(s.next, block, 0, share)
		for ; !fits && len(block.Data) > blockOverhead; more, fits = with(s.next, block, 0, share) {
			block.Data = block.Data[:len(block.Data)*15/16]
		}
		if !fits {
			break
		}
		o := &outstanding{Block: block, number: s.next}
		o.note(b.Rate, 0, share)
		b, s.unsure, s.waiting = more, append(s.unsure, o), s.waiting[len(block.Data):]
		s.offset, s.next = (s.offset+Offset(len(block.Data)))%Offsets, (s.next+1)%Numbers
	}
	return b
}

// freeNumbers keeps a number from being used again while the receiver may hold its last block.
func (s *Sender) freeNumbers() int {
	if len(s.unsure) == 0 {
		return Numbers
	}
	return int((s.unsure[0].number - s.next) % Numbers)
}

// increment is the transmission that should bring the receiver what it lacks, given the bits that a symbol will bring.
func (o *outstanding) increment(r Rate, gain float64) (start, share int) {
	// A block that will not decode with far more than enough has met something that the receiver took for signal.
	const poisoned = 1.7
	if o.held == 0 || o.held > poisoned {
		return 0, FullShare
	}
	lacking := math.Abs(enough(messageBits(len(o.Data)), rates[r].order)-o.held) + 0.04*float64(o.tries*o.tries)
	share = min(max(int(math.Ceil(FullShare*lacking*r.BitsPerSymbol()/gain)), 1), LargestShare)
	return max(int(math.Ceil(o.sent*Starts))%Starts, 1), share
}

// enough is the information that decodes a block, as a share of its own. A short one needs more, and so do low code rates.
func enough(bits, order int) float64 {
	return 1.07 + 0.12/float64(order) + 2.2/math.Sqrt(float64(bits))
}

func (o *outstanding) note(r Rate, start, share int) {
	bits := messageBits(len(o.Data))
	if o.tries++; start == 0 {
		o.held, o.tries = 0, 1
	}
	o.sent = float64(start)/Starts + float64(r.segmentSymbols(bits, share)*rates[r].order)/float64(turbo.Length(bits))
}

// Learn takes the receiver's report of a burst, or nil if it heard none.
func (s *Sender) Learn(sent Burst, heard *Report) {
	if s.update(sent, heard); heard == nil {
		return
	}
	for _, v := range heard.Verdicts {
		at := slices.IndexFunc(s.unsure, func(o *outstanding) bool { return o.number == v.Number })
		switch {
		case at < 0:
		case v.OK:
			s.unsure = slices.Delete(s.unsure, at, at+1)
		default:
			s.unsure[at].held = v.Held
		}
	}
}
