//go:build !nogui

package ui

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"heaviside/tnc"
)

// The lamps' colours carry white text in either theme.
var (
	stateColor = color.RGBA{0x0E, 0x7C, 0x94, 0xFF}
	pttColor   = color.RGBA{0xD0, 0x30, 0x28, 0xFF}
	busyColor  = color.RGBA{0xB8, 0x28, 0xA0, 0xFF}
	hostColor  = color.RGBA{0x1E, 0x84, 0x48, 0xFF}
)

// look is Fyne's theme made compact, in the variant that the operator has chosen.
type look struct {
	fyne.Theme
	choice tnc.Theme
}

func newLook(choice tnc.Theme) look { return look{theme.DefaultTheme(), choice} }

// shades are light, then dark.
var shades = map[fyne.ThemeColorName][2]color.Color{
	theme.ColorNamePrimary:     {stateColor, color.RGBA{0x1C, 0xA4, 0xC0, 0xFF}},
	theme.ColorNameForeground:  {color.RGBA{0x1E, 0x24, 0x30, 0xFF}, color.RGBA{0xEE, 0xF1, 0xF6, 0xFF}},
	theme.ColorNameBackground:  {color.RGBA{0xF6, 0xF7, 0xF9, 0xFF}, color.RGBA{0x17, 0x1B, 0x24, 0xFF}},
	theme.ColorNamePlaceHolder: {color.RGBA{0x5E, 0x66, 0x74, 0xFF}, color.RGBA{0x98, 0xA2, 0xB4, 0xFF}},
	theme.ColorNameDisabled:    {color.RGBA{0x92, 0x98, 0xA2, 0xFF}, color.RGBA{0x6A, 0x72, 0x82, 0xFF}},
	theme.ColorNameButton:      {color.RGBA{0xE3, 0xE6, 0xEB, 0xFF}, color.RGBA{0x2A, 0x30, 0x3E, 0xFF}},
	theme.ColorNameInputBorder: {color.RGBA{0xCC, 0xD1, 0xD9, 0xFF}, color.RGBA{0x39, 0x41, 0x52, 0xFF}},
	theme.ColorNameWarning:     {color.RGBA{0xA8, 0x5A, 0x00, 0xFF}, color.RGBA{0xFF, 0xB0, 0x40, 0xFF}},
	theme.ColorNameSuccess:     {hostColor, color.RGBA{0x3D, 0xC8, 0x7C, 0xFF}},

	theme.ColorNameInputBackground:   {color.RGBA{0xEC, 0xF0, 0xF4, 0xFF}, color.RGBA{0x10, 0x14, 0x1C, 0xFF}},
	theme.ColorNameOverlayBackground: {color.RGBA{0xFB, 0xFC, 0xFD, 0xFF}, color.RGBA{0x1F, 0x24, 0x30, 0xFF}},
	theme.ColorNameSeparator:         {color.RGBA{0xE3, 0xE6, 0xEB, 0xFF}, color.RGBA{0x25, 0x2B, 0x38, 0xFF}},
}

func (l look) Color(name fyne.ThemeColorName, variant fyne.ThemeVariant) color.Color {
	switch l.choice {
	case tnc.LightTheme:
		variant = theme.VariantLight
	case tnc.DarkTheme:
		variant = theme.VariantDark
	case tnc.SystemTheme:
	}
	pair, ours := shades[name]
	switch {
	case !ours:
		return l.Theme.Color(name, variant)
	case variant == theme.VariantLight:
		return pair[0]
	default:
		return pair[1]
	}
}

func (l look) Size(name fyne.ThemeSizeName) float32 {
	switch name {
	case theme.SizeNameText:
		return 13
	case theme.SizeNameInnerPadding:
		return 5
	case theme.SizeNameInlineIcon:
		return 17
	case theme.SizeNameLineSpacing:
		return 2
	default:
		return l.Theme.Size(name)
	}
}
