// Hybrid ARQ with incremental redundancy (type II), on each carrier.
//
// A packet's first form has a weak Reed-Solomon code, and its second is the parity of a strong one. Copies of one form
// are Chase combined, and the two forms are joined into one word of the strong code. A likelihood ratio test tells
// which copies are of the same form.

package modem

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"heaviside/dsp"
	"heaviside/protocol/internal/phy"
	"heaviside/protocol/winmor"
)

const (
	// memorySamples is how long a failed packet waits for its repeat.
	memorySamples = 60 * dsp.SampleRate
	// sameBlock is the log-likelihood ratio at which two copies are taken to be of one block.
	sameBlock = 4
	// sessionErrors is the wrong bits with which a failed packet's session still counts as ours (rule 6.1).
	sessionErrors = 2
)

// memory keeps each carrier's failed copies, to combine with their repeats (sections 4.1.2 and 4.1.4).
//
// The second form of a packet has no PSN, so only its carrier ties it to the first. A stale packet would
// pass its CRC, and be acknowledged in place of the new one. So whatever depends on an earlier copy
// must be vouched for by the check bytes of the newest, which differ wholly between any two packets.
type memory struct {
	mode   *winmor.Mode
	heard  float64 // the sample at which the last copy ended
	copies [][]*blockCopy
}

// readPackets decodes each carrier, and reports whether all of them passed.
func (r *Receiver) readPackets(f *winmor.Frame, a *incomingFrame, copies []*blockCopy) (whole bool) {
	m := r.memory
	if m.mode != a.Mode() || a.body-m.heard > memorySamples {
		m = memory{mode: a.Mode(), copies: make([][]*blockCopy, len(copies))}
	}
	m.heard = a.end()
	m.copies = slices.Clone(m.copies)
	passed := 0
	likelyOurs := false
	for i, c := range copies {
		d := packetDecoder{Mode: m.mode, newest: c}
		guess := d.decode(m.copies[i])
		if !d.packet.Failed && f.Session == winmor.NoSession {
			f.Session = d.session
		}
		d.packet.Failed = d.packet.Failed || d.session != f.Session
		if d.packet.Failed {
			const mostKept = 2 * phy.MostCopies // enough of each form
			excess := max(len(m.copies[i])+1-mostKept, 0)
			m.copies[i] = append(m.copies[i][excess:], c)
			likelyOurs = likelyOurs || resembles(guess, r.Session)
		} else {
			m.copies[i] = nil
			passed++
		}
		f.Packets = append(f.Packets, d.packet)
	}
	if passed == 0 && likelyOurs && !a.Broadcast() {
		f.Session = r.Session
	}
	// A false preamble must not wipe the memory.
	genuine := a.sure || passed > 0
	sameMode := m.mode == r.memory.mode
	if (genuine || sameMode) && !a.Broadcast() {
		r.memory = m
	}
	return passed == len(copies)
}

// resembles reports whether a block of either form seems to be of a session.
func resembles(block []byte, session winmor.Session) bool {
	wrong := bits.OnesCount16(binary.BigEndian.Uint16(block) ^ uint16(session))
	return min(wrong, 8*winmor.SessionSize-wrong) <= sessionErrors
}

// packetDecoder finds the packet that a carrier holds.
type packetDecoder struct {
	*winmor.Mode
	newest *blockCopy

	session winmor.Session
	packet  winmor.Packet
}

// decode sets the packet, and returns its best guess at the newest copy's bytes.
func (d *packetDecoder) decode(earlier []*blockCopy) []byte {
	var own *estimate
	for r := range d.newest.estimates() {
		if own == nil {
			own = &r
		}
		if d.tryAlone(r, false) {
			return r.bytes
		}
	}
	alike, unlike := partition(earlier, d.newest)
	if len(alike) > 0 {
		own = new(combineCopies(append(alike, d.newest)))
		if d.tryAlone(*own, true) {
			return own.bytes
		}
	}
	if len(unlike) > 0 {
		others, _ := partition(unlike, unlike[len(unlike)-1])
		other := combineCopies(others)
		if d.tryStrong(other, *own, true, true) || d.tryStrong(*own, other, false, true) {
			return own.bytes
		}
	}
	d.session = winmor.NoSession
	d.packet = winmor.Packet{Failed: true}
	if d.Type.Broadcast() {
		_, d.packet = d.ReadPacket(own.bytes)
		d.packet.Failed = true
	}
	return own.bytes
}

// partition separates the copies that hold the same block as one from those that do not.
func partition(copies []*blockCopy, one *blockCopy) (alike, unlike []*blockCopy) {
	for _, c := range copies {
		if c == one || c.symbols.Agreement(one.symbols, 0) > sameBlock {
			alike = append(alike, c)
		} else {
			unlike = append(unlike, c)
		}
	}
	return alike, unlike
}

// tryAlone reads one block as either form. The strong code has more parity than message, so it needs no first form.
func (d *packetDecoder) tryAlone(r estimate, remembered bool) bool {
	weak := r.part(0, d.MessageSize()+int(d.Weak))
	if weak.correct(d.Weak, d.takeIfValid(false, remembered)) != nil {
		return true
	}
	hasSecondForm := d.Strong > 0
	return hasSecondForm && d.tryStrong(r.unheard(d.MessageSize()), r, true, remembered)
}

// tryStrong joins the message of a first form with the parity of a second.
// strong says which of them the newest copy is.
func (d *packetDecoder) tryStrong(first, second estimate, strong, remembered bool) bool {
	message := first.part(0, d.MessageSize())
	parity := second.part(winmor.SessionSize, int(d.Strong))
	word := message.then(parity)
	return word.correct(d.Strong, d.takeIfValid(strong, remembered)) != nil
}

// takeIfValid returns a check of code words, which leaves each as the decoder's packet.
func (d *packetDecoder) takeIfValid(strong, remembered bool) func([]byte) bool {
	return func(word []byte) bool {
		d.session, d.packet = d.ReadPacket(word)
		d.packet.Strong = strong
		if d.packet.Failed {
			return false
		}
		return !remembered || d.vouched()
	}
}

// vouched reports whether the newest copy's check bytes are those of the packet.
// By Markov's inequality those of another packet show an LLR of e less than once in exp(e).
func (d *packetDecoder) vouched() bool {
	first := d.MessageSize() - crcBits/8
	if d.packet.Strong {
		first = winmor.SessionSize
	}
	values := d.Values(d.Block(d.session, d.packet))
	size := d.Modulation.Bits()
	blockSymbols := 8 * d.BlockSize / size
	firstSymbol := (8*first + size - 1) / size
	return d.newest.symbols.SymbolLLR(values[:blockSymbols], firstSymbol) > phy.SafetyMargin
}
