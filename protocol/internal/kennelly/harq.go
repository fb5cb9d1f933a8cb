package kennelly

import (
	"math"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/internal/packing"
	"heaviside/protocol/internal/turbo"
)

// Verdict is how one transmission of a block has fared.
type Verdict struct {
	Number BlockNumber
	OK     bool
	Block  // if OK
	// Held is the information that all its transmissions have brought, as a share of the block's own. About 1.15 decodes it.
	Held float64
	// Gained is the information in each symbol of this one, in bits, and SINR the geometric mean of the equaliser's output.
	Gained float64
	SINR   dsp.DB
}

// softBuffers keeps the LLRs of the blocks that have failed, for their next transmissions to add to (hybrid ARQ).
// It holds one link's, and so at most 11 MB. Stale ones can only make a block fail, since its check covers its place.
type softBuffers struct {
	link   LinkID
	blocks [Numbers][]turbo.LLR
}

// earlier is what is held of a segment's block: nothing, if the segment begins a new one.
func (b *softBuffers) earlier(link LinkID, s segment) []turbo.LLR {
	if link != b.link {
		*b = softBuffers{link: link}
	}
	if s.start == 0 || len(b.blocks[s.number]) != turbo.Length(s.bits) {
		return make([]turbo.LLR, turbo.Length(s.bits))
	}
	return b.blocks[s.number]
}

// judge decodes each segment that has wholly been equalised. It reports false if the rest of the burst cannot be read.
func (a *arrival) judge(r *Receiver) bool {
	isIn := func(s segment) bool { return a.place(s.end()-1) < len(a.heard) }
	if a.unread > 0 {
		if !isIn(a.directory) {
			return true
		}
		var more []Run
		_, ok := a.decode(r, a.directory, make([]turbo.LLR, turbo.Length(a.directory.bits)), func(raw []byte) (ok bool) {
			more, ok = parseDirectory(a.raw, raw)
			return ok
		})
		// Without the directory the first run can still be read, and nothing is known of what follows it.
		a.Runs, a.unread, a.report.Incomplete = append(a.Runs, more...), 0, !ok
		l := newLayout(a.Header, a.directory.bits/32)
		if !ok {
			l.length = l.lastData + 1
		}
		if !a.setLayout(l) {
			return false
		}
		// The last of what was equalised had no probe after it.
		a.heard = a.heard[:min(len(a.heard), a.place(a.directory.end()))]
	}
	for ; a.decoded < len(a.blocks) && isIn(a.blocks[a.decoded]); a.decoded++ {
		s, v := a.blocks[a.decoded], Verdict{Number: a.blocks[a.decoded].number}
		earlier := r.buffers.earlier(a.Link, s)
		llrs, ok := a.decode(r, s, earlier, func(raw []byte) (ok bool) {
			v.Block, ok = parseBlock(a.Link, raw)
			return ok
		})
		r.buffers.blocks[s.number] = llrs
		if ok {
			r.buffers.blocks[s.number] = nil
		}
		v.OK, v.Held = ok, information(llrs)/float64(s.bits)
		v.Gained, v.SINR = (v.Held*float64(s.bits)-information(earlier))/float64(s.symbols), a.sinr(s)
		a.report.Verdicts = append(a.report.Verdicts, v)
		a.dropSteps(a.place(s.end()))
	}
	return true
}

func (a *arrival) sinr(s segment) dsp.DB {
	var nats float64
	for n := range s.symbols {
		nats += math.Log1p(1 / a.heard[a.place(s.first+n)].variance)
	}
	return dsp.Decibels(math.Expm1(nats / float64(s.symbols)))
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
func (a *arrival) decode(r *Receiver, s segment, earlier []turbo.LLR, passes func(raw []byte) bool) (llrs []turbo.LLR, ok bool) {
	m := s.mapping()
	demodulate := func(odds []float64) []turbo.LLR {
		llrs := slices.Clone(earlier)
		for n := range s.symbols {
			m.add(llrs, a.heard[a.place(s.first+n)], odds, n)
		}
		return llrs
	}
	a.calibrate(s)
	llrs = demodulate(nil)
	if information(llrs) < hopeless*float64(s.bits) {
		return llrs, false
	}
	code := turbo.New(s.bits)
	decoder, odds := code.NewDecoder(), make([]float64, code.Length())
	decoder.Hear(llrs)
	for pass, work, lastErrors := 1, 0, math.Inf(1); ; pass++ {
		errors := math.Inf(1)
		for range mostIterations {
			message, now := decoder.Iterate(odds)
			if now < float64(s.bits)/20 && passes(packing.Join(message, 1)) {
				word := code.Encode(message)
				for n := range s.symbols {
					*a.symbol(a.place(s.first + n)) = softSymbol{mean: m.symbol(word, n)}
				}
				return llrs, true
			}
			stalled := now > 0.96*errors
			errors = now
			if stalled {
				break
			}
		}
		for n := range s.symbols {
			*a.symbol(a.place(s.first + n)) = m.expect(odds, n)
		}
		// Once the burst has ended the other station is waiting, so dense blocks are equalised again only once, and in fading only the last two.
		hurried := len(a.heard) == a.length && s.order > 4 && (pass > 1 || a.model.doppler >= usualDoppler && a.decoded < len(a.blocks)-2)
		if pass == mostPasses || work > refinementWork || hurried || errors > 0.9*lastErrors {
			return llrs, false
		}
		work, lastErrors = work+a.refine(r, s), errors
		a.calibrate(s)
		decoder.Hear(demodulate(odds))
		llrs = demodulate(nil)
	}
}
