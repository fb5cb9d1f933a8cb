// Morse code by on-off keying, or by frequency-shift keying with continuous phase.
//
// Each edge is a raised cosine of 6 ms, against key clicks.

package phy

import (
	"math"
	"strings"

	"heaviside/dsp"
	"heaviside/protocol"
)

const (
	dotSamples        = 768 // 64 ms
	markTone   dsp.Hz = 1609.375
	spaceTone  dsp.Hz = 1390.625
)

var morse = map[rune]string{
	'A': ".-", 'B': "-...", 'C': "-.-.", 'D': "-..", 'E': ".", 'F': "..-.", 'G': "--.", 'H': "....", 'I': "..",
	'J': ".---", 'K': "-.-", 'L': ".-..", 'M': "--", 'N': "-.", 'O': "---", 'P': ".--.", 'Q': "--.-", 'R': ".-.",
	'S': "...", 'T': "-", 'U': "..-", 'V': "...-", 'W': ".--", 'X': "-..-", 'Y': "-.--", 'Z': "--..",
	'0': "-----", '1': ".----", '2': "..---", '3': "...--", '4': "....-",
	'5': ".....", '6': "-....", '7': "--...", '8': "---..", '9': "----.",
}

// dotsOf spells an element in dot lengths, with '=' for key down and the gap that follows.
var dotsOf = strings.NewReplacer(".", "= ", "-", "=== ")

// Morse returns a call sign in Morse code, without its SSID.
func Morse(call protocol.CallSign, keying protocol.Keying) []float32 {
	dots := "    " // sets the call apart from the frame before it
	for _, letter := range call.Base() {
		dots += dotsOf.Replace(morse[letter]) + "  "
	}
	audio := make([]float32, len(dots)*dotSamples)
	var phase, key float64
	for n := range audio {
		if dots[n/dotSamples] == '=' {
			key = min(key+0.5/rampSamples, 1)
		} else {
			key = max(key-0.5/rampSamples, 0)
		}
		mark := (1 - math.Cos(math.Pi*key)) / 2
		tone := markTone
		level := mark
		if keying == protocol.ShiftKeyed {
			tone = spaceTone + dsp.Hz(mark)*(markTone-spaceTone)
			level = ramp(n, len(audio))
		}
		phase += tone.Step()
		audio[n] = float32(peakLevel * level * math.Sin(phase))
	}
	return audio
}
