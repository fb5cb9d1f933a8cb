package dsp

import "math"

// Power is the squared magnitude of z.
func Power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Scale multiplies z by a real number.
func Scale(z complex128, k float64) complex128 { return complex(real(z)*k, imag(z)*k) }

// Phasor is the point on the unit circle at an angle in radians.
func Phasor(angle float64) complex128 {
	sin, cos := math.Sincos(angle)
	return complex(cos, sin)
}

// MeanPower is the mean square of some audio.
func MeanPower(audio []float32) float64 {
	var sum float64
	for _, x := range audio {
		sum += float64(x) * float64(x)
	}
	return sum / float64(max(len(audio), 1))
}

// Peak is the greatest magnitude in some audio.
func Peak(audio []float32) float32 {
	var peak float32
	for _, x := range audio {
		x = float32(math.Abs(float64(x)))
		if x > peak {
			peak = x
		}
	}
	return peak
}

// Quantile returns the value that the given share of values lies below. It reorders values (quickselect).
func Quantile(values []float64, share float64) float64 {
	k := int(share * float64(len(values)-1))
	low := 0
	high := len(values) - 1
	for low < high {
		pivot := values[k]
		i := low
		j := high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i++
				j--
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
	return values[k]
}

// dot is the inner product of a and the start of b. Four sums let the additions overlap.
func dot(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	b = b[:len(a)]
	for len(a) >= 4 && len(b) >= 4 {
		s0 += a[0] * b[0]
		s1 += a[1] * b[1]
		s2 += a[2] * b[2]
		s3 += a[3] * b[3]
		a = a[4:]
		b = b[4:]
	}
	for i, x := range a {
		s0 += x * b[i]
	}
	return s0 + s1 + s2 + s3
}

// lowPass is the response of a Blackman-windowed sinc filter t samples from its middle.
// The cutoff is in cycles a sample, and the response ends halfLength samples to each side.
func lowPass(t, cutoff, halfLength float64) float64 {
	if math.Abs(t) >= halfLength {
		return 0
	}
	taper := 0.42 + 0.5*math.Cos(math.Pi*t/halfLength) + 0.08*math.Cos(2*math.Pi*t/halfLength)
	if t == 0 {
		return 2 * cutoff
	}
	return math.Sin(2*math.Pi*cutoff*t) / (math.Pi * t) * taper
}
