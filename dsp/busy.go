package dsp

import (
	"math"
	"slices"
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

// BusyDetector tells whether someone else is using the channel.
//
// It never compares one part of the band with a distant part, since a receive filter
// would then look like a signal. A narrow signal must stand above both its flanks,
// and a wide one above what the same frequencies held in the last 22 seconds.
type BusyDetector struct {
	spectrum *Spectrum
	block    []float32
	average  [busyBins]float64
	past     [busyBins / busyGroup][busyMemory]float64
	scratch  [busyMemory]float64
	blocks   int
	hold     int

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
		low, high = 0, 0
	}
	if low != d.low || high != d.high {
		d.hold = 0
	}
	d.low = low
	d.high = high
	d.margin = DB(threshold) * 0.6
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
	if Peak(d.block[:busyFlank]) == 0 || Peak(d.block[busyBlock-busyFlank:]) == 0 {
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
	d.blocks++
	// The running spectrum remembers a strong signal for seconds, so this block must agree.
	if d.blocks >= busyWarmUp && d.high > 0 && (d.hasPeak(power) || d.hasRisen(power)) {
		d.hold = busyHold
	}
}

func (d *BusyDetector) hasPeak(power []float64) bool {
	ratio := (6 + d.margin).Ratio()
	for i := d.low; i <= d.high; i++ {
		if slices.Max(d.average[i-1:i+2]) > d.average[i] {
			continue
		}
		flanks := max(d.median(d.average[i-2-busyFlank:i-2]), d.median(d.average[i+3:][:busyFlank]))
		if min(d.average[i], 2*power[i]) > ratio*flanks {
			return true
		}
	}
	return false
}

func (d *BusyDetector) hasRisen(power []float64) bool {
	ratio := (2 + d.margin).Ratio()
	for g := (d.low + busyGroup/2) / busyGroup; g*busyGroup+busyGroup/2 <= d.high; g++ {
		known := d.scratch[:copy(d.scratch[:], d.past[g][:min(d.blocks, busyMemory)])]
		level := min(known[(d.blocks-1)%busyMemory], 1.7*geometricMean(power[g*busyGroup:][:busyGroup]))
		if level > ratio*Quantile(known, 0.2) {
			return true
		}
	}
	return false
}

func (d *BusyDetector) median(values []float64) float64 {
	return Quantile(d.scratch[:copy(d.scratch[:], values)], 0.5)
}

// geometricMean lets every bin count, even on the skirt of a filter, where a few hold most of the power.
func geometricMean(values []float64) float64 {
	product := 1.0
	for _, v := range values {
		product *= v
	}
	return math.Pow(product, 1/float64(len(values)))
}
