// Maximum a posteriori decoding of the header, over every frame type and the sessions that it may have:
//
//	metric = ln prior(session) + Σi ln p(symbol i | its tone)
//
// The symbols are taken as independent and the types as equally likely. Our link's session is favoured over a
// stranger's.

package modem

import (
	"math"

	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/phy"
)

// firstSessionSymbol is where the type XOR the session begins in a header.
const firstSessionSymbol = 5

// sessionSymbols hold that byte, two bits each.
const sessionSymbols = 4

// guess is one interpretation of a header.
type guess struct {
	ardop.Header
	metric   float64 // log of likelihood times prior
	expected bool    // the session was known beforehand, so its symbols confirm the type
}

// The log of the prior probability of a session, against that of the one we expect.
var (
	strangerPrior = -math.Log(256) - 1
	// endPrior is for an END without a session, which stock stations send at first.
	endPrior = -2.0
)

// readHeader returns the likeliest header, and the likeliest of those that would mean something else.
func (p *preamble) readHeader(o Options) (best, rival guess) {
	best.metric = math.Inf(-1)
	rival.metric = math.Inf(-1)
	for t := range ardop.Type(256) {
		if t.Kind() == ardop.KindUnknown && o.hearsWithdrawn() {
			t = t.Former()
		}
		if t.Kind() == ardop.KindUnknown {
			continue
		}
		g := p.bestSession(t, o.Session)
		switch {
		case g.metric > best.metric && sameMeaning(g.Type, best.Type):
			best = g
		case g.metric > best.metric:
			rival = best
			best = g
		case g.metric > rival.metric && !sameMeaning(g.Type, best.Type):
			rival = g
		}
	}
	return best, rival
}

// sameMeaning overlooks the quality in an ACK or NAK, since a wrong one does no harm.
func sameMeaning(a, b ardop.Type) bool {
	hasQuality := a.Kind() == ardop.KindACK || a.Kind() == ardop.KindNAK
	return a == b || (hasQuality && a.Kind() == b.Kind())
}

func (p *preamble) bestSession(t ardop.Type, link ardop.Session) guess {
	best := guess{metric: math.Inf(-1)}
	consider := func(session ardop.Session, prior float64, expected bool) {
		g := guess{Header: ardop.Header{Type: t, Session: session}, metric: prior, expected: expected}
		for i, v := range g.Symbols() {
			g.metric += p.likelihood[i][v]
		}
		if g.metric > best.metric {
			best = g
		}
	}
	if t.Sessionless() || t.Kind() == ardop.KindData {
		consider(ardop.NoSession, 0, true)
	}
	if t.Sessionless() {
		return best
	}
	if link != ardop.NoSession {
		consider(link, 0, true)
		if t == ardop.End {
			consider(ardop.NoSession, endPrior, true)
		}
	}
	var second uint8
	for _, likelihood := range p.likelihood[firstSessionSymbol:][:sessionSymbols] {
		second = second<<2 | uint8(phy.ArgMax(likelihood[:]))
	}
	consider(ardop.Session(second^t.Code()), strangerPrior, false)
	return best
}

// scoreAs is the preamble's score, less what it costs to read the header as g.
func (p *preamble) scoreAs(g guess) float64 {
	var free float64
	for i := range p.likelihood {
		free += p.likelihood[i][phy.ArgMax(p.likelihood[i][:])]
	}
	return p.score - (free - g.metric)
}
