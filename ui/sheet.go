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
	client   *client
	dialogs  *dialogs
	hardware *hardware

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

// sheetMaker has what all sheets need.
type sheetMaker struct {
	client    *client
	dialogs   *dialogs
	inventory *inventory
}

// newSheet takes the place of any that is open.
func (m *sheetMaker) newSheet() *sheet {
	if m.dialogs.sheet != nil {
		m.dialogs.sheet.close()
	}
	s := &sheet{
		client:   m.client,
		dialogs:  m.dialogs,
		hardware: &m.inventory.hardware,
		allowed:  &m.client.settings.SetupMenu,
		meter:    waterfall.NewMeter("Input from the radio"),
	}
	m.dialogs.sheet = s
	m.inventory.survey(func() {})
	return s
}

func (s *sheet) isOpen() bool { return s.dialogs.sheet == s }

func (s *sheet) focus(object fyne.Focusable) { s.dialogs.parent.Canvas().Focus(object) }

// choose applies a field's value. The outcome is shown beside the field, unless the sheet has closed meanwhile.
func (s *sheet) choose(f *field, value string) {
	s.client.choose(f.setting.Name, value, func(err error) {
		if err != nil && f.entry == nil {
			f.show(f.shown)
		}
		if s.isOpen() {
			f.report(err)
		} else {
			s.dialogs.complain(err)
		}
	})
}

// form adds a field for each of the named settings.
func (s *sheet) form(names ...string) *fyne.Container {
	form := container.NewVBox()
	for _, name := range names {
		setting, _ := tnc.FindSetting(name)
		f := newField(setting, &s.client.settings, s.hardware, s.choose)
		s.fields = append(s.fields, f)
		form.Add(f.content)
		if name == "PLAYBACK" {
			underTheInputs := layout.NewCustomPaddedLayout(0, 8, labelWidth+9, 4)
			form.Add(container.New(underTheInputs, s.meter))
		}
	}
	return form
}

// folded is a form that starts closed.
func (s *sheet) folded(names ...string) *widget.Accordion {
	first := len(s.fields)
	accordion := widget.NewAccordion(widget.NewAccordionItem("More settings", s.form(names...)))
	s.folds = append(s.folds, fold{accordion, slices.Clone(s.fields[first:])})
	return accordion
}

// scrolling is for the part of the dialog that may not fit. It follows the keyboard's focus.
func (s *sheet) scrolling(content fyne.CanvasObject) *container.Scroll {
	s.scroll = scrolling(content)
	return s.scroll
}

// show opens the dialog at no more than the given size. It covers the window's Abort button, so it has its own.
func (s *sheet) show(title string, content fyne.CanvasObject, size fyne.Size, buttons ...fyne.CanvasObject) {
	s.abort = widget.NewButtonWithIcon("Abort transmission", theme.MediaStopIcon(), s.client.abort)
	s.abort.Hide()
	s.footer = container.NewBorder(nil, nil, s.abort, container.NewHBox(buttons...))
	s.content = container.NewBorder(nil, s.footer, nil, nil, content)
	s.draw()
	if !s.isOpen() {
		return // a host has disabled its menu
	}
	s.dialog = dialog.NewCustomWithoutButtons(title, s.content, s.dialogs.parent)
	s.size = size
	s.fit(s.dialogs.parent.Canvas().Size())
	s.dialog.Show()
}

func (s *sheet) fit(window fyne.Size) {
	room := window.SubtractWidthHeight(dialogMargin, dialogMargin)
	s.dialog.Resize(s.size.Min(room))
}

// commit applies what has been typed, and returns the first field that is not valid, if any.
func (s *sheet) commit() (invalid *field) {
	for _, f := range s.fields {
		valid := f.commit()
		if !valid && invalid == nil {
			invalid = f
		}
	}
	return invalid
}

// then returns an action that waits until all that has been typed is valid.
func (s *sheet) then(next func()) func() {
	return func() {
		if invalid := s.commit(); invalid == nil {
			next()
		}
	}
}

func (s *sheet) close() {
	s.dialogs.sheet = nil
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
	status := &s.client.status
	active := status.Keyed || status.State.Engaged()
	if active != s.abort.Visible() {
		s.abort.Hidden = !active
		s.abort.Refresh()
		s.footer.Refresh()
	}
	meterShows := s.scroll != nil && holds(s.scroll.Content, s.meter)
	if meterShows {
		drawInput(s.meter, status)
	}
	anyMoved := false
	for _, f := range s.fields {
		moved := f.follow()
		anyMoved = anyMoved || moved
	}
	for _, f := range s.folds {
		f.Hidden = !anyVisible(f.fields)
	}
	if s.tick != nil {
		s.tick()
	}
	if anyMoved {
		s.content.Refresh()
	}
	s.followFocus()
}

// followFocus scrolls to where the Tab key has gone, which Fyne does not.
func (s *sheet) followFocus() {
	const margin = 30 // kept in sight above and below, in Fyne's units
	focused := s.dialogs.parent.Canvas().Focused()
	object, isObject := focused.(fyne.CanvasObject)
	hasMoved := isObject && focused != s.focused
	if !hasMoved || s.scroll == nil {
		return
	}
	s.focused = focused
	position := fyne.CurrentApp().Driver().AbsolutePositionForObject
	at := position(object).Subtract(position(s.scroll.Content))
	isInside := at.X >= 0 && at.Y >= 0 && holds(s.scroll.Content, object)
	if !isInside {
		return
	}
	showsItsBottom := at.Y + object.Size().Height + margin - s.scroll.Size().Height
	showsItsTop := max(at.Y-margin, 0)
	offset := min(max(s.scroll.Offset.Y, showsItsBottom), showsItsTop)
	s.scroll.ScrollToOffset(fyne.NewPos(0, offset))
}

// holds reports whether an object lies within some containers and accordions.
// An accordion's own button counts as within.
func holds(parent, object fyne.CanvasObject) bool {
	switch p := parent.(type) {
	case *fyne.Container:
		return slices.ContainsFunc(p.Objects, func(child fyne.CanvasObject) bool { return holds(child, object) })
	case *widget.Accordion:
		button, isButton := object.(*widget.Button)
		isItsButton := isButton && button.Text == p.Items[0].Title
		return isItsButton || holds(p.Items[0].Detail, object)
	default:
		return parent == object
	}
}
