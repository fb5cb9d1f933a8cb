package spectrogram

import (
	"strconv"

	"heaviside/dsp"
)

// The scale has a label at each multiple of TickSpacing.
const (
	TickSpacing dsp.Hz = 500
	Ticks              = int(Highest) / int(TickSpacing)
)

// Across is where a frequency lies in a row, from 0 to 1.
func Across(f dsp.Hz) float64 { return float64((f - Lowest) / (Highest - Lowest)) }

// Tick is the audio frequency of a label.
func Tick(i int) dsp.Hz { return TickSpacing * dsp.Hz(i+1) }

// Label is in kilohertz on the air, above an upper-sideband dial. With a dial of zero it is in hertz of audio.
func Label(f, dial dsp.Hz) string {
	if dial == 0 {
		return strconv.Itoa(int(f))
	}
	return strconv.FormatFloat(float64(dial+f)/1000, 'f', 2, 64)
}
