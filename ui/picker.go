//go:build !nogui

package ui

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"
)

// option is a value, and how a list shows it.
type option struct{ value, label string }

const somethingElse = "Something else…"

// picker is a list of labels that stand for values.
// Where a list cannot hold them all, its last line opens a box to type one in.
type picker struct {
	content *fyne.Container
	list    *widget.Select
	entry   *leavingEntry // nil if the list is all there is
	options []option
	value   string
	label   func(value string) string // of one that is not among the options
}

// newPicker calls picked with each choice of the operator's. example is empty if nothing may be typed.
func newPicker(example string, label func(string) string, picked func(value string)) *picker {
	p := &picker{label: label}
	p.list = widget.NewSelect(nil, func(chosen string) {
		at := slices.IndexFunc(p.options, func(o option) bool { return o.label == chosen })
		if at >= 0 {
			p.show(p.options[at].value)
			picked(p.value)
		} else if chosen == somethingElse {
			p.entry.Show()
			p.content.Refresh()
			fyne.CurrentApp().Driver().CanvasForObject(p.list).Focus(p.entry)
		}
	})
	p.list.PlaceHolder = "Choose one"
	p.content = container.NewVBox(p.list)
	if example != "" {
		p.entry = newLeavingEntry(example, func() {
			text := strings.TrimSpace(p.entry.Text)
			isNew := text != "" && text != p.value
			if isNew && p.entry.Visible() {
				p.value = text
				picked(text)
			}
		})
		p.entry.Hide()
		p.content.Add(p.entry)
	}
	return p
}

func (p *picker) setOptions(options []option) {
	if !slices.Equal(options, p.options) {
		p.options = options
		p.show(p.value)
	}
}

// show selects a value, without telling anyone.
func (p *picker) show(value string) {
	p.value = value
	p.list.Options = nil
	p.list.Selected = ""
	for _, o := range p.options {
		p.list.Options = append(p.list.Options, o.label)
		if o.value == value {
			p.list.Selected = o.label
		}
	}
	if p.list.Selected == "" && value != "" {
		p.list.Selected = p.label(value)
	}
	if p.entry != nil {
		p.list.Options = append(p.list.Options, somethingElse)
		p.entry.Hide()
	}
	p.content.Refresh()
}

// leavingEntry tells when the cursor leaves it, or Enter is pressed.
type leavingEntry struct {
	widget.Entry
	left func()
}

func newLeavingEntry(placeHolder string, left func()) *leavingEntry {
	e := &leavingEntry{left: left}
	e.ExtendBaseWidget(e)
	e.PlaceHolder = placeHolder
	e.OnSubmitted = func(string) { left() }
	return e
}

func (e *leavingEntry) FocusLost() {
	e.Entry.FocusLost()
	e.left()
}
