//go:build !nogui

package ui

import (
	"fmt"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/driver/desktop"

	"heaviside/tnc"
)

// menus is the menu bar. Its ticks follow the settings, whoever changes them.
type menus struct {
	client       *client
	bar          *fyne.MainMenu
	setup, radio *fyne.Menu
	ticks        []tick
}

// tick is an item that is checked while a setting has a value.
type tick struct {
	item    *fyne.MenuItem
	setting tnc.Setting
	value   string
}

func (p *panel) newMenus() *menus {
	m := &menus{client: p.client}
	record := m.choice("Record received audio", "RECRX", "TRUE")
	record.Action = m.toggleRecording
	file := fyne.NewMenu("File", record, fyne.NewMenuItemSeparator(), p.newQuitItem())
	view := fyne.NewMenu("View",
		m.choice("Waterfall", "VIEW", "WATERFALL"),
		m.choice("Spectrum", "VIEW", "SPECTRUM"),
		m.choice("Both", "VIEW", "BOTH"),
		fyne.NewMenuItemSeparator(),
		m.choice("Light", "THEME", "LIGHT"),
		m.choice("Dark", "THEME", "DARK"),
		m.choice("Like the system", "THEME", "SYSTEM"),
		fyne.NewMenuItemSeparator(),
	)
	for i, tab := range p.tabs.Items {
		digit := fyne.KeyName(fmt.Sprint(i + 1))
		view.Items = append(view.Items, withShortcut(tab.Text, digit, func() { p.tabs.SelectIndex(i) }))
	}
	m.setup = fyne.NewMenu("Setup",
		withShortcut("Settings", fyne.KeyComma, func() { showSettings(p.sheets.newSheet()) }),
		withShortcut("Drive level", fyne.KeyD, func() { showDrive(p.sheets.newSheet(), p.proven, func() {}) }),
		fyne.NewMenuItem("First steps", p.showFirstSteps),
	)
	m.radio = fyne.NewMenu("Radio",
		withShortcut("Choose the radio", fyne.KeyR, func() { p.newWizard().showChoice() }),
		fyne.NewMenuItem("Its connection", func() { p.newWizard().showPresentConnection() }),
		withShortcut("Check the station", fyne.KeyT, func() { p.newWizard().showCheck() }),
		fyne.NewMenuItem("All radio settings", func() { showRadioSettings(p.sheets.newSheet()) }),
	)
	help := fyne.NewMenu("Help",
		fyne.NewMenuItem("Try the demo", func() { startDemo(p.client) }),
		fyne.NewMenuItem("Save a report", func() { showReport(p.sheets) }),
		fyne.NewMenuItem("About", p.showAbout),
	)
	m.bar = fyne.NewMainMenu(file, view, m.setup, m.radio, help)
	p.window.SetMainMenu(m.bar)
	return m
}

func (p *panel) newTrayMenu() *fyne.Menu {
	return fyne.NewMenu("Heaviside",
		fyne.NewMenuItem("Show the panel", func() { p.reveal(true) }),
		fyne.NewMenuItem("Abort", p.client.abort),
		p.newQuitItem(),
	)
}

func (p *panel) newWizard() *wizard {
	return &wizard{sheets: p.sheets, proven: p.proven, clipboard: p.app.Clipboard()}
}

func (p *panel) showFirstSteps() {
	w := p.newWizard()
	w.fromStart = true
	w.showStation()
}

func (p *panel) showAbout() {
	lines := []string{"A sound-card modem for ARDOP, Kennelly and WINMOR, under the MIT licence."}
	if !p.view.Demo {
		lines = append(lines, "Logs and recordings: "+p.view.Loop.Log().Folder())
		lines = append(lines, "Settings: "+string(p.view.File))
	}
	p.dialogs.open(dialog.NewInformation("Heaviside "+tnc.Version, strings.Join(lines, "\n"), p.window))
}

// toggleRecording lasts for this run only, so it is a command and not a saved choice.
func (m *menus) toggleRecording() {
	m.client.command("RECRX " + tnc.FormatBool(!m.client.settings.RecordReceived))
}

// withShortcut is an item that Ctrl and a key choose too.
func withShortcut(label string, key fyne.KeyName, action func()) *fyne.MenuItem {
	item := &fyne.MenuItem{
		Label:    label,
		Shortcut: &desktop.CustomShortcut{KeyName: key, Modifier: fyne.KeyModifierShortcutDefault},
	}
	item.Action = func() {
		if !item.Disabled {
			action()
		}
	}
	return item
}

func (p *panel) newQuitItem() *fyne.MenuItem {
	return &fyne.MenuItem{Label: "Quit", IsQuit: true, Action: p.quit}
}

func (m *menus) choice(label, name, value string) *fyne.MenuItem {
	setting, _ := tnc.FindSetting(name)
	item := fyne.NewMenuItem(label, func() { m.client.choose(name, value, m.client.onFailure) })
	m.ticks = append(m.ticks, tick{item, setting, value})
	return item
}

func (m *menus) draw(settings *tnc.Settings) {
	changed := false
	update := func(flag *bool, to bool) {
		if *flag != to {
			*flag = to
			changed = true
		}
	}
	for _, t := range m.ticks {
		update(&t.item.Checked, t.setting.Get(settings) == t.value)
	}
	for _, item := range m.setup.Items {
		update(&item.Disabled, !settings.SetupMenu)
	}
	for _, item := range m.radio.Items {
		update(&item.Disabled, !settings.RadioMenu)
	}
	if changed {
		m.bar.Refresh()
	}
}
