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

// earlier is what is held of a segment's block: nothing, if the segment begins a new one.
func (b *softBuffers) earlier(link wire.LinkID, s wire.Segment) []turbo.LLR {
	if link != b.link {
		*b = softBuffers{link: link}
	}
	if s.Start == 0 || len(b.blocks[s.Number]) != turbo.Length(s.MessageBits) {
		return make([]turbo.LLR, turbo.Length(s.MessageBits))
	}
	return b.blocks[s.Number]
}

// decodeSegments decodes each segment that has wholly been equalised. It reports false if the rest of the burst cannot be read.
func (a *incomingBurst) decodeSegments(r *Receiver) bool {
	isIn := func(s wire.Segment) bool { return a.Place(s.End()-1) < len(a.equalised) }
	if a.unreadRuns > 0 {
		if !isIn(a.Directory) {
			return true
		}
		var more []wire.Run
		_, ok := a.decode(r, a.Directory, make([]turbo.LLR, turbo.Length(a.Directory.MessageBits)), func(raw []byte) (ok bool) {
			more, ok = wire.ParseDirectory(a.raw, raw)
			return ok
		})
		// Without the directory the first run can still be read, and nothing is known of what follows it.
		a.Runs, a.unreadRuns, a.report.Incomplete = append(a.Runs, more...), 0, !ok
		l := wire.NewLayout(a.Header, a.Directory.MessageBits/32)
		if !ok {
			l.Length = l.LastData + 1
		}
		if !a.setLayout(l) {
			return false
		}
		// The last of what was equalised had no probe after it.
		a.equalised = a.equalised[:min(len(a.equalised), a.Place(a.Directory.End()))]
	}
	for ; a.decoded < len(a.Blocks) && isIn(a.Blocks[a.decoded]); a.decoded++ {
		s, v := a.Blocks[a.decoded], wire.Verdict{Number: a.Blocks[a.decoded].Number}
		earlier := r.buffers.earlier(a.Link, s)
		llrs, ok := a.decode(r, s, earlier, func(raw []byte) (ok bool) {
			v.Block, ok = wire.ParseBlock(a.Link, raw)
			return ok
		})
		r.buffers.blocks[s.Number] = llrs
		if ok {
			r.buffers.blocks[s.Number] = nil
		}
		v.OK, v.Held = ok, mutualInformation(llrs)/float64(s.MessageBits)
		v.Gained, v.SINR = (v.Held*float64(s.MessageBits)-mutualInformation(earlier))/float64(s.Symbols), a.sinr(s)
		a.report.Verdicts = append(a.report.Verdicts, v)
		a.dropSteps(a.Place(s.End()))
	}
	return true
}

func (a *incomingBurst) sinr(s wire.Segment) dsp.DB {
	var nats float64
	for n := range s.Symbols {
		nats += math.Log1p(1 / a.equalised[a.Place(s.First+n)].Variance)
	}
	return dsp.Decibels(math.Expm1(nats / float64(s.Symbols)))
}

const (
	// A segment is equalised up to mostPasses times, while the work lasts, and each is followed by some iterations of the decoder.
	mostPasses, mostIterations = 4, 8
	refinementWork             = 5_000_000
	// hopeless is the information, as a share of a block's, below which no pass would decode it.
	hopeless = 0.8
)

// decode returns the LLRs of the code word with the segment's added, and whether a message passed the check.
// The check is tried at most mostPasses × mostIterations times, which bounds the probability of a wrong block.
func (a *incomingBurst) decode(r *Receiver, s wire.Segment, earlier []turbo.LLR, passes func(raw []byte) bool) (llrs []turbo.LLR, ok bool) {
	m := s.Mapping()
	demodulate := func(odds []float64) []turbo.LLR {
		llrs := slices.Clone(earlier)
		for n := range s.Symbols {
			m.AddLLRs(llrs, a.equalised[a.Place(s.First+n)], odds, n)
		}
		return llrs
	}
	a.calibrate(s)
	llrs = demodulate(nil)
	if mutualInformation(llrs) < hopeless*float64(s.MessageBits) {
		return llrs, false
	}
	code := turbo.New(s.MessageBits)
	decoder, odds := code.NewDecoder(), make([]float64, code.Length())
	decoder.Hear(llrs)
	for pass, work, lastErrors := 1, 0, math.Inf(1); ; pass++ {
		errors := math.Inf(1)
		for range mostIterations {
			message, now := decoder.Iterate(odds)
			if now < float64(s.MessageBits)/20 && passes(packing.Join(message, 1)) {
				word := code.Encode(message)
				for n := range s.Symbols {
					*a.symbol(a.Place(s.First + n)) = wire.SoftSymbol{Mean: m.Symbol(word, n)}
				}
				return llrs, true
			}
			stalled := now > 0.96*errors
			errors = now
			if stalled {
				break
			}
		}
		for n := range s.Symbols {
			*a.symbol(a.Place(s.First + n)) = m.Expected(odds, n)
		}
		// Once the burst has ended the other station is waiting, so dense blocks are equalised again only once, and in fading only the last two.
		hurried := len(a.equalised) == a.Length && s.Order > 4 && (pass > 1 || a.model.Doppler >= equaliser.UsualDoppler && a.decoded < len(a.Blocks)-2)
		if pass == mostPasses || work > refinementWork || hurried || errors > 0.9*lastErrors {
			return llrs, false
		}
		work, lastErrors = work+a.refine(r, s), errors
		a.calibrate(s)
		decoder.Hear(demodulate(odds))
		llrs = demodulate(nil)
	}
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
