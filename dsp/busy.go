// Energy detection on an exponentially averaged periodogram, with two order-statistic tests of constant false alarm
// rate (OS-CFAR).
//
// A narrow signal is a bin above the greater of its two flanks' medians. A wide one is a group of bins above a low
// quantile of its own past, which assumes that the channel has been clear for a fifth of that time.

package dsp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	busyBlock   = 1024 // 85 ms, with bins 11.7 Hz apart
	busyBins    = 256  // up to 3 kHz
	busyAverage = 0.2  // each block's share of the running spectrum
	busyWarmUp  = 8    // blocks until that spectrum is smooth enough to judge
	busyHold    = 6    // blocks, to bridge the gaps in speech and Morse
	busyFlank   = 12   // bins to each side that a peak is compared with
	busyGroup   = 16   // bins in each group that is compared with its own past
	busyMemory  = 256  // blocks of that past: 22 s
)

// The thresholds were found by trial.
const (
	busyStep       = 0.6 // dB for each step of the setting
	busyPeak       = 6   // dB over the flanks, before those steps
	busyRise       = 2   // dB over the past, likewise
	busyQuietShare = 0.2 // of the past, which lies below the level that is taken for noise
	// The running spectrum counts for at most so many times the newest block, in a bin and in a group.
	busyPeakLag = 2
	busyRiseLag = 1.7
)

// Any radio for SSB passes these groups, from 375 to 2625 Hz.
const busyFirstGroup, busyLastGroup = 2, 13

// BusyDetector tells whether someone else is using the channel.
//
// It never compares one part of the band with a distant part, since a receive filter
// would then look like a signal. A narrow signal must stand above both its flanks,
// and a wide one above what the same frequencies held in the last 22 seconds.
type BusyDetector struct {
	spectrum  *Spectrum
	block     []float32
	average   [busyBins]float64
	past      [busyBins / busyGroup][busyMemory]float64
	pastTotal [busyMemory]float64
	scratch   [busyMemory]float64
	blocks    int
	hold      int

	low, high int // the bins watched
	margin    DB
}

// NewBusyDetector returns a detector that is off until Watch is called.
func NewBusyDetector() *BusyDetector {
	return &BusyDetector{spectrum: NewSpectrum(busyBlock), block: make([]float32, 0, busyBlock)}
}

// Watch sets the width to watch around Centre, and the threshold: 1 is the most sensitive,
// 10 the least, and 0 turns the detector off.
func (d *BusyDetector) Watch(width Hz, threshold int) {
	low := d.spectrum.Bin(Centre - width/2)
	high := d.spectrum.Bin(Centre + width/2)
	if threshold == 0 {
		low = 0
		high = 0
	}
	if low != d.low || high != d.high {
		d.hold = 0
	}
	d.low = low
	d.high = high
	d.margin = DB(threshold) * busyStep
}

// Busy is the present verdict.
func (d *BusyDetector) Busy() bool { return d.hold > 0 }

// Process takes received audio. Leave out what arrives while transmitting.
func (d *BusyDetector) Process(audio []float32) {
	for len(audio) > 0 {
		n := min(len(audio), busyBlock-len(d.block))
		d.block = append(d.block, audio[:n]...)
		audio = audio[n:]
		if len(d.block) == busyBlock {
			d.decide()
			d.block = d.block[:0]
		}
	}
}

func (d *BusyDetector) decide() {
	d.hold = max(d.hold-1, 0)
	muted := Peak(d.block[:busyFlank]) == 0 || Peak(d.block[busyBlock-busyFlank:]) == 0
	if muted {
		return // a muted input says nothing about the noise floor
	}
	power := d.spectrum.Power(d.block)
	share := max(busyAverage, 1/float64(d.blocks+1))
	for i := range d.average {
		d.average[i] += share * (power[i] - d.average[i])
	}
	for g := range d.past {
		d.past[g][d.blocks%busyMemory] = geometricMean(d.average[g*busyGroup:][:busyGroup])
	}
	d.pastTotal[d.blocks%busyMemory] = floats.Sum(d.average[:])
	d.blocks++
	watching := d.blocks >= busyWarmUp && d.high > 0
	// The running spectrum remembers a strong signal for seconds, so this block must agree.
	if watching && (d.hasPeak(power) || d.hasRisen(power)) {
		d.hold = busyHold
	}
}

func (d *BusyDetector) hasPeak(power []float64) bool {
	ratio := (busyPeak + d.margin).Ratio()
	for i := d.low; i <= d.high; i++ {
		if slices.Max(d.average[i-1:i+2]) > d.average[i] {
			continue
		}
		below := d.median(d.average[i-2-busyFlank : i-2])
		above := d.median(d.average[i+3:][:busyFlank])
		level := min(d.average[i], busyPeakLag*power[i])
		if level > ratio*max(below, above) {
			return true
		}
	}
	return false
}

// hasRisen looks for a group that is above its own past. When a strong neighbour stops, the radio's AGC lifts every
// other group alike, but not their total. So a rise counts only if it leads the others', or the total has risen too.
func (d *BusyDetector) hasRisen(power []float64) bool {
	var rises [busyBins / busyGroup]float64
	for g := range rises {
		newest := geometricMean(power[g*busyGroup:][:busyGroup])
		rises[g] = d.rise(&d.past[g], newest)
	}
	first := (d.low + busyGroup/2) / busyGroup
	last := (d.high - busyGroup/2) / busyGroup
	greatest := slices.Max(rises[first : max(last, first)+1])
	ratio := (busyRise + d.margin).Ratio()
	if greatest <= ratio {
		return false
	}
	shared := d.median(rises[busyFirstGroup : busyLastGroup+1])
	totalRose := d.rise(&d.pastTotal, floats.Sum(power[:busyBins])) > DB(busyRise).Ratio()
	return greatest > ratio*shared || totalRose
}

// rise is a running power over what it has been in quiet times. The newest block must agree.
func (d *BusyDetector) rise(past *[busyMemory]float64, newest float64) float64 {
	known := d.scratch[:min(d.blocks, busyMemory)]
	copy(known, past[:])
	running := known[(d.blocks-1)%busyMemory]
	return min(running, busyRiseLag*newest) / Quantile(known, busyQuietShare)
}

func (d *BusyDetector) median(values []float64) float64 {
	count := copy(d.scratch[:], values)
	return Quantile(d.scratch[:count], 0.5)
}

// geometricMean lets every bin count, even on the skirt of a filter, where a few hold most of the power.
func geometricMean(values []float64) float64 {
	product := 1.0
	for _, v := range values {
		product *= v
	}
	return math.Pow(product, 1/float64(len(values)))
}
