// Maximum-likelihood decoding of a control frame or an ACK, by trying every code word.
//
// A word's log-likelihood ratio against noise is the sum of its symbols', which takes them as independent. The 256
// words of our session need less evidence than the rest. Call signs are decoded by their Reed-Solomon code instead.

package modem

import (
	"math"
	"slices"
	"sync"

	"heaviside/protocol/internal/phy"
	"heaviside/protocol/winmor"
)

// readCalls decodes a ConReq or an ID.
func readCalls(f *winmor.Frame, copies []*blockCopy) bool {
	valid := func(word []byte) bool {
		scratch := *f
		return scratch.ReadCalls(word)
	}
	for low := range copies[0].estimates() {
		for high := range copies[1].estimates() {
			if word := low.then(high).correct(winmor.CallParity, valid); word != nil {
				return f.ReadCalls(word)
			}
		}
	}
	return false
}

// A control frame is so short that every code word is tried. The margins are log-likelihood ratios (LLRs), in nats.
const (
	controlSize = 6
	// ourLLR and anyLLR are what one of the 256 words of our session, and one of all 65536, must show against noise.
	// By Markov's inequality noise reaches either for less than one in a thousand of the rare pilots that it fakes.
	ourLLR = 13
	anyLLR = 19
	// codeMargin is over every other word of our session.
	codeMargin = 12
	// strangerMargin is how far a stranger's word may beat ours.
	strangerMargin = 7
)

var controlWords = sync.OnceValue(func() *[256][256][controlSize]byte {
	words := new([256][256][controlSize]byte)
	for code := range words {
		for check := range words[code] {
			words[code][check] = [controlSize]byte(winmor.ControlBody(winmor.Code(code), byte(check)))
		}
	}
	return words
})

// readCode decodes a control frame or an ACK, and gives it our session if its check is ours.
func readCode(f *winmor.Frame, copies []*blockCopy, session winmor.Session) bool {
	llr := wordLLR(copies[0].symbols.Then(copies[1].symbols))
	best := math.Inf(-1)
	for code := range 256 {
		for check := range 256 {
			if e := llr(code, byte(check)); e > best {
				best = e
				f.Code = winmor.Code(code)
			}
		}
	}
	if session != winmor.NoSession {
		var ours [256]float64
		for code := range ours {
			ours[code] = llr(code, winmor.Check(f.Type, session, winmor.Code(code)))
		}
		code := phy.ArgMax(ours[:])
		shown := ours[code]
		ours[code] = math.Inf(-1)
		aboveNoise := shown > ourLLR
		unambiguous := shown > slices.Max(ours[:])+codeMargin
		noBetterStranger := shown > best-strangerMargin
		if aboveNoise && unambiguous && noBetterStranger {
			f.Session = session
			f.Code = winmor.Code(code)
			return true
		}
	}
	return best > anyLLR
}

// wordLLR returns how much likelier than noise the symbols make each code word.
func wordLLR(symbols phy.Soft) func(code int, check byte) float64 {
	var bytes [controlSize][256]float64
	for i := range bytes {
		from, to := symbols.SymbolsIn(i, i+1)
		for value := range bytes[i] {
			bytes[i][value] = symbols.Part(from, to-from).LLR([]byte{byte(value)}, 0)
		}
	}
	words := controlWords()
	return func(code int, check byte) (sum float64) {
		for i, value := range &words[code][check] {
			sum += bytes[i][value]
		}
		return sum
	}
}
