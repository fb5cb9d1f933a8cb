// Finding where a power stands above its background, with the false discovery rate held down.
//
// The mean of k independent powers of complex Gaussian noise has a gamma distribution, and its cube root is nearly
// normal (Wilson and Hilferty). The threshold is the lowest that is passed far more often than noise alone would pass
// it. So it is high on a clean band, where a false alarm costs most, and low where outliers are common.

package noise

import "math"

// MovingMean is the mean of a span of values about each, or of as many of them as there are.
func MovingMean(values []float64, span int) []float64 {
	return movingMean(make([]float64, 0, len(values)), values, span)
}

// movingMean appends them.
func movingMean(means, values []float64, span int) []float64 {
	var sum float64
	var from, to int
	for n := range values {
		for ; to < min(n-span/2+span, len(values)); to++ {
			sum += values[to]
		}
		for ; from < n-span/2; from++ {
			sum -= values[from]
		}
		means = append(means, max(sum, 0)/float64(to-from))
	}
	return means
}

// Ratio is the mean of so many independent powers, over their expected value, that lies at a normal deviate.
func Ratio(deviate, independent float64) float64 {
	variance := 1 / (9 * independent)
	root := 1 - variance + deviate*math.Sqrt(variance)
	return root * root * root
}

// deviates are the thresholds that are tried, with the share of values that must pass each: ten times that of noise.
var deviates = [...]struct{ deviate, share float64 }{{2.2, 0.1}, {2.7, 0.03}, {3.2, 0.008}, {3.8, 0.002}}

// rarestDeviate is passed by noise about once in a million.
const rarestDeviate = 4.8

// tally counts the values that pass each of the deviates.
type tally struct {
	passed [len(deviates)]float64
	all    float64
}

// add takes some means of so many independent powers, each over its background.
func (t *tally) add(means []float64, independent float64) {
	var thresholds [len(deviates)]float64
	for i, trial := range deviates {
		thresholds[i] = Ratio(trial.deviate, independent)
	}
	t.all += float64(len(means))
	for _, mean := range means {
		for i := 0; i < len(thresholds) && mean > thresholds[i]; i++ {
			t.passed[i]++
		}
	}
}

func (t *tally) fade(kept float64) {
	t.all *= kept
	for i := range t.passed {
		t.passed[i] *= kept
	}
}

func (t *tally) threshold(independent float64, span int) float64 {
	const leastOutliers = 3 // each of which shows in a span of neighbouring means
	for i, trial := range deviates {
		if t.passed[i] > max(trial.share*t.all, float64(leastOutliers*span)) {
			return Ratio(trial.deviate, independent)
		}
	}
	return Ratio(rarestDeviate, independent)
}

// Threshold is for some means of so many independent powers, each over its background.
func Threshold(means []float64, independent float64, span int) float64 {
	var t tally
	t.add(means, independent)
	return t.threshold(independent, span)
}

// Scale is a length over which outliers are sought.
type Scale struct {
	Span        int
	Independent float64 // the values in it that are
	Least       float64 // the ratio below which nothing counts, since the background is not known better
}

// Excess is by how much each value's variance exceeds its background, as a share of that, or zero. The values are
// powers over their background. The scales go from short to long, and each sees what those before it have left.
func Excess(ratios []float64, scales ...Scale) []float64 {
	left := append([]float64(nil), ratios...)
	excess := make([]float64, len(ratios))
	for _, scale := range scales {
		means := MovingMean(left, scale.Span)
		threshold := max(Threshold(means, scale.Independent, scale.Span), scale.Least)
		for n, mean := range means {
			if mean > threshold {
				excess[n] = max(excess[n], mean-1)
				left[n] = min(left[n], threshold)
			}
		}
	}
	return excess
}
