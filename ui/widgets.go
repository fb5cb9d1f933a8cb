//go:build !nogui

package ui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

func setText(label *widget.Label, text string) {
	if label.Text != text {
		label.SetText(text)
	}
}

func setEnabled(w fyne.Disableable, enabled bool) {
	switch {
	case enabled == !w.Disabled(): // it is so already
	case enabled:
		w.Enable()
	default:
		w.Disable()
	}
}

// warningIf is the colour of a meter's bar.
func warningIf(amiss bool) fyne.ThemeColorName {
	if amiss {
		return theme.ColorNameWarning
	}
	return theme.ColorNameSuccess
}

// note is small print.
func note(text string) *widget.Label {
	return &widget.Label{Text: text, Wrapping: fyne.TextWrapWord, SizeName: theme.SizeNameCaptionText}
}

func paragraph(text string) *widget.Label {
	return &widget.Label{Text: text, Wrapping: fyne.TextWrapWord}
}

func mainButton(label string, tapped func()) *widget.Button {
	return &widget.Button{Text: label, Importance: widget.HighImportance, OnTapped: tapped}
}

// scrolling leaves room for the scroll bar.
func scrolling(content fyne.CanvasObject) *container.Scroll {
	return container.NewVScroll(container.New(layout.NewCustomPaddedLayout(2, 0, 4, 10), content))
}
