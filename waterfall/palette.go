//go:build !nogui

package waterfall

import (
	"image/color"

	"heaviside/waterfall/spectrogram"
)

// The instruments are dark in both themes, like a radio's display.
var (
	screenColor = spectrogram.Heard[0]
	gridColor   = color.RGBA{0x2C, 0x36, 0x4E, 0xFF}
	labelColor  = color.RGBA{0xA8, 0xB4, 0xCC, 0xFF}
	clearColor  = color.RGBA{0x3D, 0xDC, 0x84, 0xFF}
	busyColor   = color.RGBA{0xFF, 0x4F, 0xD8, 0xFF}
)

var (
	heardPalette = spectrogram.Heard
	sentPalette  = spectrogram.Sent
)
