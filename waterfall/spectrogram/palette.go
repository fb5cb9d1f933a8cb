package spectrogram

import "image/color"

// Palette maps a level to a colour. Its brightness rises all the way, so it reads without colour too.
type Palette [256]color.RGBA

// The palettes of what is heard, and of our own transmissions.
var (
	Heard = newPalette(
		color.RGBA{0x0A, 0x0E, 0x1A, 0xFF},
		color.RGBA{0x14, 0x36, 0x7A, 0xFF},
		color.RGBA{0x12, 0x9C, 0xB8, 0xFF},
		color.RGBA{0x9C, 0xE8, 0x6A, 0xFF},
		color.RGBA{0xFF, 0xFC, 0xE0, 0xFF},
	)
	Sent = newPalette(
		color.RGBA{0x1C, 0x0A, 0x0C, 0xFF},
		color.RGBA{0x5A, 0x12, 0x1A, 0xFF},
		color.RGBA{0xC8, 0x3C, 0x1E, 0xFF},
		color.RGBA{0xFF, 0xA0, 0x3C, 0xFF},
		color.RGBA{0xFF, 0xF0, 0xC8, 0xFF},
	)
)

func newPalette(stops ...color.RGBA) *Palette {
	var p Palette
	for i := range p {
		at := float64(i*(len(stops)-1)) / float64(len(p))
		below := int(at)
		p[i] = Blend(stops[below], stops[below+1], at-float64(below))
	}
	return &p
}

// Place is where in a palette a share of the range lies.
func Place(share float64) uint8 { return uint8(255 * min(max(share, 0), 1)) }

// At is the colour of a share of the range.
func (p *Palette) At(share float64) color.RGBA { return p[Place(share)] }

// Blend goes some share of the way from one colour to another.
func Blend(from, to color.RGBA, share float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + share*(float64(b)-float64(a))) }
	return color.RGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 0xFF}
}
