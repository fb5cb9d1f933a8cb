//go:build !nogui

package ui

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"heaviside/tnc"
	"heaviside/waterfall"
)

// sheet is a dialog of the Setup or Radio menu, which follows the station while it is open.
type sheet struct {
	panel   *panel
	dialog  *dialog.CustomDialog
	content *fyne.Container
	size    fyne.Size // that it would like
	fields  []*field
	folds   []fold
	meter   *waterfall.Meter
	footer  *fyne.Container
	abort   *widget.Button // shown while there is anything to abort
	allowed *bool          // by the host
	tick    func()         // may be nil
	closed  func()         // may be nil

	scroll  *container.Scroll // that is showing, if any
	focused fyne.Focusable
}

// fold hides some fields until they are asked for. It goes itself while none of them applies.
type fold struct {
	*widget.Accordion
	fields []*field
}

func (p *panel) newSheet() *sheet {
	if p.sheet != nil {
		p.sheet.close()
	}
	p.sheet = &sheet{panel: p, allowed: &p.settings.SetupMenu, meter: waterfall.NewMeter("Input from the radio")}
	p.survey(func() {})
	return p.sheet
}

// form adds a field for each of the named settings.
func (s *sheet) form(names ...string) *fyne.Container {
	form := container.NewVBox()
	for _, name := range names {
		setting, _ := tnc.FindSetting(name)
		f := newField(s.panel, setting)
		s.fields = append(s.fields, f)
		form.Add(f.content)
		if name == "PLAYBACK" {
			form.Add(container.New(layout.NewCustomPaddedLayout(0, 8, labelWidth+9, 4), s.meter))
		}
	}
	return form
}

// folded is a form that starts closed.
func (s *sheet) folded(names ...string) fyne.CanvasObject {
	f := fold{Accordion: widget.NewAccordion(widget.NewAccordionItem("More settings", s.form(names...)))}
	f.fields = slices.Clone(s.fields[len(s.fields)-len(names):])
	s.folds = append(s.folds, f)
	return f.Accordion
}

// scrolling is for the part of the dialog that may not fit. It follows the keyboard's focus.
func (s *sheet) scrolling(content fyne.CanvasObject) *container.Scroll {
	s.scroll = scrolling(content)
	return s.scroll
}

// show opens the dialog at no more than the given size. It covers the window's Abort button, so it has its own.
func (s *sheet) show(title string, content fyne.CanvasObject, size fyne.Size, buttons ...fyne.CanvasObject) {
	s.abort = widget.NewButtonWithIcon("Abort transmission", theme.MediaStopIcon(), s.panel.abort)
	s.abort.Hide()
	s.footer = container.NewBorder(nil, nil, s.abort, container.NewHBox(buttons...))
	s.content = container.NewBorder(nil, s.footer, nil, nil, content)
	s.draw()
	if s.panel.sheet != s {
		return // a host has disabled its menu
	}
	s.dialog = dialog.NewCustomWithoutButtons(title, s.content, s.panel.window)
	s.size = size
	s.dialog.Resize(size.Min(s.panel.window.Canvas().Size().SubtractWidthHeight(12, 12)))
	s.dialog.Show()
}

// commit applies what has been typed, and returns the first field that is not valid, if any.
func (s *sheet) commit() (invalid *field) {
	for _, f := range s.fields {
		if !f.commit() && invalid == nil {
			invalid = f
		}
	}
	return invalid
}

// then returns an action that waits until all that has been typed is valid.
func (s *sheet) then(next func()) func() {
	return func() {
		if s.commit() == nil {
			next()
		}
	}
}

func (s *sheet) close() {
	s.panel.sheet = nil
	if s.dialog != nil {
		s.dialog.Hide()
	}
	if s.closed != nil {
		s.closed()
	}
}

func (s *sheet) draw() {
	if !*s.allowed {
		s.close()
		return
	}
	status := &s.panel.status
	moved := false
	if active := status.Keyed || status.State.Engaged(); active != s.abort.Visible() {
		s.abort.Hidden = !active
		s.abort.Refresh()
		s.footer.Refresh()
	}
	if s.scroll != nil && holds(s.scroll.Content, s.meter) {
		drawInput(s.meter, status)
	}
	for _, f := range s.fields {
		moved = f.follow() || moved
	}
	for _, f := range s.folds {
		f.Hidden = !slices.ContainsFunc(f.fields, func(f *field) bool { return f.content.Visible() })
	}
	if s.tick != nil {
		s.tick()
	}
	if moved {
		s.content.Refresh()
	}
	s.followFocus()
}

// followFocus scrolls to where the Tab key has gone, which Fyne does not.
func (s *sheet) followFocus() {
	focused := s.panel.window.Canvas().Focused()
	object, isObject := focused.(fyne.CanvasObject)
	if moved := focused != s.focused; !moved || !isObject || s.scroll == nil {
		return
	}
	const margin = 30
	position := s.panel.app.Driver().AbsolutePositionForObject
	s.focused = focused
	if at := position(object).Subtract(position(s.scroll.Content)); at.X >= 0 && at.Y >= 0 &&
		holds(s.scroll.Content, object) {
		top := min(max(s.scroll.Offset.Y, at.Y+object.Size().Height+margin-s.scroll.Size().Height), max(at.Y-margin, 0))
		s.scroll.ScrollToOffset(fyne.NewPos(0, top))
	}
}

// holds reports whether an object lies within some containers and accordions.
// An accordion's own button counts as within.
func holds(parent, object fyne.CanvasObject) bool {
	switch p := parent.(type) {
	case *fyne.Container:
		return slices.ContainsFunc(p.Objects, func(child fyne.CanvasObject) bool { return holds(child, object) })
	case *widget.Accordion:
		button, isButton := object.(*widget.Button)
		return isButton && button.Text == p.Items[0].Title || holds(p.Items[0].Detail, object)
	default:
		return parent == object
	}
}
