// Package noise is the front end that every receiver shares. It measures a band's noise, with no idea of its kind.
//
// What the radio gives is taken to be
//
//	y(t) = g(t) · (s(t) + n(t) + p(t))
//
// where s is the signal, n is noise whose spectrum changes slowly, and p is pulses: wideband noise whose power may
// change within a millisecond. g is the gain of the radio's AGC, which a pulse cuts at once and which then climbs.
//
// Survey finds g and the power of p in a stretch that has been recorded. Blanker turns pulses down as the audio
// arrives, for the searches.
package noise
