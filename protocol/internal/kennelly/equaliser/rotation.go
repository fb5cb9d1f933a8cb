// Telling an oscillator's wander from fading.
//
// Fading moves each ray in its own way, in size as much as in phase. An oscillator turns them all together. With h the
// taps in one slot and Δ their change to the next, the turn is arg(hᴴ·(h + Δ)), and it explains the share
//
//	Im(hᴴΔ)² / (|h|²·|Δ|²)
//
// of the change. That is a half on average for one fading ray, and less for more.

package equaliser

import (
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"heaviside/dsp"
)

// Rotation returns how much the channel changes from slot to slot, and how much of that is a turn of the whole.
func (h *Channel) Rotation() (change, turn float64) {
	for slot := 1; slot < len(h.Taps)/h.Length; slot++ {
		before := h.At(slot - 1)
		for l, tap := range h.At(slot) {
			change += dsp.Power(tap - before[l])
		}
		turn += square(imag(cmplxs.Dot(before, h.At(slot)))) / (real(cmplxs.Dot(before, before)) + 1e-30)
	}
	return change, turn
}

// Derotated is a copy of the window, with the turn of its channel taken out.
func (w Window) Derotated(h *Channel) *Window {
	w.Heard = slices.Clone(w.Heard)
	w.Turns = make([]float64, len(w.Heard))
	w.last = nil
	var phase, turn float64
	for n := range w.Heard {
		// Each slot's taps are those of its middle.
		if slot := n / w.SlotLength; n%w.SlotLength == w.SlotLength/2 && slot+1 < w.slots() {
			turn = cmplx.Phase(cmplxs.Dot(h.At(slot), h.At(slot+1))) / float64(w.SlotLength)
		}
		w.Heard[n] *= dsp.Phasor(-phase)
		w.Turns[n] = turn
		phase += turn
	}
	return &w
}
