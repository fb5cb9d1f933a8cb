// Package equaliser estimates an HF path from one window of a burst, and undoes it.
//
// The matched filter's output, at one sample a symbol, is taken to be
//
//	y[n] = Σᵣ gᵣ[n] · Σₖ x[k] · p(n − k − τᵣ) + v[n]
//
// where
//   - x are the symbols. Each has a mean and a variance: a pilot is exact, unread data has mean 0 and variance 1,
//     and the decoder supplies what lies between.
//   - p is the raised-cosine pulse.
//   - τᵣ is a ray's delay, on a grid of quarter symbols.
//   - gᵣ is the ray's gain. It fades independently of the others, with a Gaussian Doppler spectrum (the Watterson
//     model), and is held constant for a slot of 15 ms.
//   - v is Gaussian noise, independent from sample to sample. Each has the window's white noise, and some extra of its
//     own. Pulses and coloured noise are brought to that form first (cleaning.go).
//
// Estimator.Estimate finds the rays, their gains and the noise. Estimator.Equalise then finds the symbols.
package equaliser
