// The interference's density in time and frequency, as the outliers of a spectrogram.
//
// The background is the unknown data through the channel, and white noise. Its shape comes from the channel, and its
// height from a low quantile of each frame, which holds while interference covers less than about half of the band.
// Cells are then averaged over ever larger tiles, each of which finds what was too weak for the last.

package equaliser

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"heaviside/dsp"
	"heaviside/protocol/internal/noise"
)

// density is on the scale of a spectrogram's powers.
type density struct {
	interference [][]float64 // in each frame and bin
	wanted       []float64   // the mean of the background in each frame
	energy       []float64   // of each frame's taper
}

// tile is a neighbourhood in a spectrogram.
type tile struct {
	frames, bins int
	independent  float64 // cells
	least        float64 // the ratio below which nothing counts, since the background is not known better
}

// tiles find a strong tone, a keyed one, a weak steady one, and a band of noise.
var tiles = [...]tile{{3, 1, 1.5, 8}, {9, 1, 3.7, 4}, {33, 1, 13, 1.8}, {9, 11, 20, 2.1}}

// findInterference takes each sample's variance in two parts:
// the data, through a channel that may be nil, and the rest.
func (s *spectrogram) findInterference(w *Window, h *response, data, white []float64) density {
	d := density{wanted: make([]float64, len(s.frames)), energy: make([]float64, len(s.frames))}
	backgrounds := make([][]float64, len(s.frames))
	ratios := make([][]float64, len(s.frames))
	heights := make([]float64, len(s.frames))
	leastHeights := make([]float64, len(s.frames))
	scratch := make([]float64, s.size)
	for t, frame := range s.frames {
		backgrounds[t], d.energy[t] = s.backgroundShape(w, t, h, data, white)
		ratios[t] = make([]float64, s.size)
		for f, z := range frame {
			ratios[t][f] = dsp.Power(z) / backgrounds[t][f]
		}
		if h != nil { // the data's part is sure, but the noise may have been measured with the interference in it
			dataPower, _ := s.powerOf(t, data)
			leastHeights[t] = dataPower * float64(s.size) / floats.Sum(backgrounds[t])
		}
		const lowShare = 0.35
		copy(scratch, ratios[t])
		heights[t] = dsp.Quantile(scratch, lowShare) / -math.Log(1-lowShare)
	}
	for t, height := range noise.MovingMean(heights, 5) {
		height = max(height, heights[t]/1.5, leastHeights[t], 1e-30)
		for f := range ratios[t] {
			ratios[t][f] /= height
			backgrounds[t][f] *= height
			d.wanted[t] += backgrounds[t][f] / float64(s.size)
		}
	}
	if h == nil {
		// The signal's own shape would pass for a band of noise, and two equal rays double it at some frequencies.
		const blindDoubt = 2.5
		d.interference = excessInTiles(ratios, tiles[:len(tiles)-1], blindDoubt)
	} else {
		d.interference = excessInTiles(ratios, tiles[:], 1)
	}
	var total float64
	for _, row := range d.interference {
		total += floats.Sum(row)
	}
	// A false cut caps the SINR of a clean signal, so what is hardly more than chance gives is left alone.
	const leastExcess = 0.06 // as a share of the background
	if total < leastExcess*float64(len(s.frames)*s.size) {
		d.interference = nil
	}
	for t, row := range d.interference {
		for f := range row {
			row[f] *= backgrounds[t][f]
		}
	}
	return d
}

// backgroundShape is what the prediction expects in each bin of a frame. It also returns the taper's energy.
func (s *spectrogram) backgroundShape(
	w *Window,
	t int,
	h *response,
	dataVariances, whiteVariances []float64,
) (shape []float64, energy float64) {
	// flatShare of the data is taken to be white, since the channel is known only so well, and changes within a frame.
	const flatShare = 0.25
	data, energy := s.powerOf(t, dataVariances)
	white, _ := s.powerOf(t, whiteVariances)
	white += 1e-30
	shape = make([]float64, s.size)
	if h == nil {
		for f := range shape {
			shape[f] = white + data
		}
		return shape, energy
	}
	middle := min(max(s.start(t)+s.size/2, 0), len(w.Heard)-1)
	taps := make([]complex128, s.size)
	power := 1e-30
	for l, tap := range h.At(middle / w.SlotLength) {
		taps[l] = tap
		power += dsp.Power(tap)
	}
	for f, gain := range fourier.CoefficientsRadix2(taps) {
		shape[f] = white + data*(flatShare+(1-flatShare)*dsp.Power(gain)/power)
	}
	return shape, energy
}

// excessInTiles is noise.Excess in two dimensions. It uses the ratios up.
func excessInTiles(ratios [][]float64, tiles []tile, doubt float64) (excess [][]float64) {
	// skirtDeviate is how far down the skirts of an outlier are followed, along the frequency.
	const skirtDeviate = 1.6
	size := len(ratios[0])
	for range ratios {
		excess = append(excess, make([]float64, size))
	}
	for _, tile := range tiles {
		means := tile.means(ratios)
		independent := tile.independent
		threshold := doubt * max(noise.Threshold(means, independent, tile.frames*tile.bins), tile.least)
		skirt := doubt * max(noise.Ratio(skirtDeviate, independent), math.Sqrt(tile.least))
		if tile.bins > 1 {
			skirt = threshold
		}
		for t := range ratios {
			row := means[t*size:][:size]
			take := func(f int) {
				excess[t][f] = max(excess[t][f], row[f]-1)
				ratios[t][f] = min(ratios[t][f], skirt)
				row[f] = 0
			}
			for peak := range row {
				if row[peak] <= threshold {
					continue
				}
				take(peak)
				for _, way := range [...]int{1, size - 1} {
					for f := (peak + way) % size; row[f] > skirt; f = (f + way) % size {
						take(f)
					}
				}
			}
		}
	}
	return excess
}

// means has that of the tile about each cell, frame after frame.
func (t tile) means(cells [][]float64) []float64 {
	size := len(cells[0])
	means := make([]float64, 0, len(cells)*size)
	sums := make([]float64, size)
	var from, to int
	for frame := range cells {
		for ; to < min(frame+t.frames/2+1, len(cells)); to++ {
			floats.Add(sums, cells[to])
		}
		for ; from < frame-t.frames/2; from++ {
			floats.Sub(sums, cells[from])
		}
		// What lies beyond the window counts as background, which keeps a mean there no more likely to stray.
		missing := float64(t.frames - (to - from))
		for f := range sums {
			var sum float64
			for bin := f - t.bins/2; bin <= f+t.bins/2; bin++ {
				sum += sums[bin&(size-1)] + missing
			}
			means = append(means, sum/float64(t.frames*t.bins))
		}
	}
	return means
}
