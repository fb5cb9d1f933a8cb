// Decoding: hybrid ARQ with incremental redundancy, and turbo equalisation.
//
// Each transmission of a block covers some of one circular code word, and its LLRs add to those of the earlier ones.
// Their worth is their mutual information, which for an LLR L is 1 − H₂(1/(1 + e^|L|)) bits if L is honest.
// Where the turbo decoder comes close, its soft symbols go back to the estimator and the equaliser as priors.

package modem

import (
	"math"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/internal/kennelly/equaliser"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/packing"
	"heaviside/protocol/internal/turbo"
)

// softBuffers keeps the LLRs of the blocks that have failed, for their next transmissions to add to (hybrid ARQ).
// It holds one link's, and so at most 11 MB. Stale ones can only make a block fail, since its check covers its place.
type softBuffers struct {
	link   wire.LinkID
	blocks [wire.Numbers][]turbo.LLR
}

// follow forgets what is held of any other link.
func (b *softBuffers) follow(link wire.LinkID) {
	if link != b.link {
		*b = softBuffers{link: link}
	}
}

// earlier is what is held of a segment's block: nothing, if the segment begins a new one.
func (b *softBuffers) earlier(s wire.Segment) []turbo.LLR {
	length := turbo.Length(s.MessageBits)
	if s.Start == 0 || len(b.blocks[s.Number]) != length {
		return make([]turbo.LLR, length)
	}
	return b.blocks[s.Number]
}

// decodeSegments decodes each that has wholly been equalised. It reports false if the rest of the burst cannot be read.
func (b *incomingBurst) decodeSegments(r *Receiver) bool {
	if b.unreadRuns > 0 {
		if !b.isEqualised(b.Directory) {
			return true
		}
		withinLimit := b.decodeDirectory(r)
		if !withinLimit {
			return false
		}
	}
	for b.decoded < len(b.Blocks) && b.isEqualised(b.Blocks[b.decoded]) {
		s := b.Blocks[b.decoded]
		b.report.Verdicts = append(b.report.Verdicts, b.decodeBlock(r, s))
		b.dropSteps(b.Place(s.End()))
		b.decoded++
	}
	return true
}

func (b *incomingBurst) isEqualised(s wire.Segment) bool {
	return b.Place(s.End()-1) < len(b.equalised)
}

// decodeDirectory lays out the rest of the burst, and reports whether that is within the limit on its length.
func (b *incomingBurst) decodeDirectory(r *Receiver) bool {
	var more []wire.Run
	nothingEarlier := make([]turbo.LLR, turbo.Length(b.Directory.MessageBits))
	_, ok := b.decode(r, b.Directory, nothingEarlier, func(raw []byte) (ok bool) {
		more, ok = wire.ParseDirectory(b.raw, raw)
		return ok
	})
	b.Runs = append(b.Runs, more...)
	l := wire.NewLayout(b.Header, b.unreadRuns)
	b.unreadRuns = 0
	if !ok { // the first run can still be read, and nothing is known of what follows it
		b.report.Incomplete = true
		l.Length = l.LastData + 1
	}
	withinLimit := b.setLayout(l)
	if withinLimit {
		// The last of what was equalised had no probe after it.
		b.equalised = b.equalised[:min(len(b.equalised), b.Place(b.Directory.End()))]
	}
	return withinLimit
}

func (b *incomingBurst) decodeBlock(r *Receiver, s wire.Segment) wire.Verdict {
	v := wire.Verdict{Number: s.Number}
	r.buffers.follow(b.Link)
	earlier := r.buffers.earlier(s)
	llrs, ok := b.decode(r, s, earlier, func(raw []byte) (ok bool) {
		v.Block, ok = wire.ParseBlock(b.Link, raw)
		return ok
	})
	r.buffers.blocks[s.Number] = llrs
	if ok {
		r.buffers.blocks[s.Number] = nil
	}
	v.OK = ok
	v.Held = mutualInformation(llrs) / float64(s.MessageBits)
	v.Gained = (v.Held*float64(s.MessageBits) - mutualInformation(earlier)) / float64(s.Symbols)
	v.SINR, _ = b.sinr(s)
	r.traceBlock(b, s, v)
	return v
}

// sinr leaves out audio that was lost, which says nothing of the path. It is not known if that was most of the segment.
func (b *incomingBurst) sinr(s wire.Segment) (sinr dsp.DB, known bool) {
	var nats float64
	heard := 0
	for n := range s.Symbols {
		place := b.Place(s.First + n)
		lost := func(gap slip) bool { return gap.lastGood <= place && place < gap.firstAfter }
		if !slices.ContainsFunc(b.slips, lost) {
			nats += math.Log1p(1 / b.equalised[place].Variance)
			heard++
		}
	}
	return dsp.Decibels(math.Expm1(nats/float64(max(heard, 1))) + 1/equaliser.Erased.Variance), 4*heard > s.Symbols
}

// reviseSINRs allows for slips, some of which were found only after the verdict. A block that was lost gets the SINR
// of the last that was not.
func (b *incomingBurst) reviseSINRs() {
	if b.slips == nil {
		return
	}
	last := b.levels.snr()
	for i := range b.report.Verdicts {
		if sinr, known := b.sinr(b.Blocks[i]); known {
			last = sinr
		}
		b.report.Verdicts[i].SINR = last
	}
}

const (
	// A segment is equalised up to mostPasses times, while the work lasts,
	// and each is followed by some iterations of the decoder.
	mostPasses, mostIterations = 4, 8
	refinementWork             = 5_000_000 // multiplications
	// hopeless is the information, as a share of a block's, below which no pass would decode it.
	hopeless = 0.8
)

// decode returns the LLRs of the code word with the segment's added, and whether a message passed the check.
// The check is tried at most mostPasses × mostIterations times, which bounds the probability of a wrong block.
func (b *incomingBurst) decode(
	r *Receiver,
	s wire.Segment,
	earlier []turbo.LLR,
	check messageCheck,
) ([]turbo.LLR, bool) {
	const leastProgress = 0.9 // a pass that leaves more than this share of the errors is the last
	m := s.Mapping()
	demodulate := func(odds []float64) []turbo.LLR {
		llrs := slices.Clone(earlier)
		for n := range s.Symbols {
			m.AddLLRs(llrs, b.equalised[b.Place(s.First+n)], odds, n)
		}
		return llrs
	}
	b.calibrate(s)

	llrs := demodulate(nil)
	if mutualInformation(llrs) < hopeless*float64(s.MessageBits) {
		return llrs, false
	}
	code := turbo.New(s.MessageBits)
	decoder := code.NewDecoder()
	decoder.Hear(llrs)
	odds := make([]float64, code.Length())
	work := 0
	lastErrors := math.Inf(1)
	for pass := 1; ; pass++ {
		message, errors := iterate(decoder, odds, check)
		if message != nil {
			word := code.Encode(message)
			for n := range s.Symbols {
				*b.symbol(b.Place(s.First + n)) = wire.SoftSymbol{Mean: m.Symbol(word, n)}
			}
			return llrs, true
		}
		for n := range s.Symbols {
			*b.symbol(b.Place(s.First + n)) = m.Expected(odds, n)
		}
		spent := pass == mostPasses || work > refinementWork
		stalled := errors > leastProgress*lastErrors
		if spent || stalled || b.mustHurry(s, pass) {
			return llrs, false
		}
		lastErrors = errors
		work += b.refine(r, s)
		b.calibrate(s)
		decoder.Hear(demodulate(odds))
		llrs = demodulate(nil)
	}
}

// messageCheck reports whether some decoded bytes pass their CRC.
type messageCheck func(raw []byte) bool

// iterate runs the turbo decoder while it gains. It returns the bits of a message that has passed the check,
// or else nil and the number of errors that the decoder expects.
func iterate(decoder *turbo.Decoder, odds []float64, check messageCheck) (message []uint8, errors float64) {
	const (
		believable    = 20   // bits for each expected error, below which a message is not worth a try at the check
		leastProgress = 0.96 // an iteration that leaves more than this share of the errors is the last
	)
	errors = math.Inf(1)
	for range mostIterations {
		before := errors
		message, errors = decoder.Iterate(odds)
		if errors < float64(len(message))/believable && check(packing.Join(message, 1)) {
			return message, errors
		}
		if errors > leastProgress*before {
			break
		}
	}
	return nil, errors
}

// mustHurry reports whether another pass would keep the other station waiting too long. Once the burst has ended,
// a block of 64QAM or more is equalised again only once, and in fading only if it is one of the last two.
func (b *incomingBurst) mustHurry(s wire.Segment, pass int) bool {
	ended := len(b.equalised) == b.Length
	costly := s.Order > 4
	fading := b.model.Doppler >= equaliser.UsualDoppler
	amongLastTwo := b.decoded >= len(b.Blocks)-2
	return ended && costly && (pass > 1 || fading && !amongLastTwo)
}

// mutualInformation is the bits that some LLRs are worth, by their own account.
func mutualInformation(llrs []turbo.LLR) (bits float64) {
	for _, llr := range llrs {
		if size := math.Abs(float64(llr)); size > 12 {
			bits++
		} else if size > 0 {
			odds := math.Exp(-size)
			bits += 1 - (math.Log1p(odds)+size*odds/(1+odds))/math.Ln2
		}
	}
	return bits
}
