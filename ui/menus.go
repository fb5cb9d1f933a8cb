//go:build !nogui

package ui

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"heaviside/tnc"
)

// menus is the menu bar. Its ticks follow the settings, whoever changes them.
type menus struct {
	panel        *panel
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

func newMenus(p *panel) *menus {
	m := &menus{panel: p}
	record := m.choice("Record received audio", "RECRX", "TRUE")
	record.Action = func() { p.command("RECRX " + tnc.FormatBool(!p.settings.RecordReceived)) } // for this run only
	file := fyne.NewMenu("File", record, fyne.NewMenuItemSeparator(), quitItem(p))
	view := fyne.NewMenu("View",
		m.choice("Waterfall", "VIEW", "WATERFALL"), m.choice("Spectrum", "VIEW", "SPECTRUM"), m.choice("Both", "VIEW", "BOTH"),
		fyne.NewMenuItemSeparator(),
		m.choice("Light", "THEME", "LIGHT"), m.choice("Dark", "THEME", "DARK"), m.choice("Like the system", "THEME", "SYSTEM"))
	m.setup = fyne.NewMenu("Setup", fyne.NewMenuItem("Settings", p.showSettings),
		fyne.NewMenuItem("Drive level", p.showDrive), fyne.NewMenuItem("First steps", p.showFirstSteps))
	m.radio = fyne.NewMenu("Radio", fyne.NewMenuItem("Keying and control", p.showRadio))
	help := fyne.NewMenu("Help", fyne.NewMenuItem("Try the demo", p.startDemo), fyne.NewMenuItem("About", func() {
		about := []string{"A sound-card modem for ARDOP and WINMOR, under the MIT licence.", "Logs and recordings: " + p.view.Loop.Log().Folder(), "Settings: " + string(p.view.File)}
		if p.view.Demo {
			about = about[:1]
		}
		dialog.ShowInformation("Heaviside "+tnc.Version, strings.Join(about, "\n"), p.window)
	}))
	m.bar = fyne.NewMainMenu(file, view, m.setup, m.radio, help)
	p.window.SetMainMenu(m.bar)
	return m
}

func quitItem(p *panel) *fyne.MenuItem {
	return &fyne.MenuItem{Label: "Quit", IsQuit: true, Action: p.quit}
}

func (m *menus) choice(label, name, value string) *fyne.MenuItem {
	setting, _ := tnc.FindSetting(name)
	item := fyne.NewMenuItem(label, func() { m.panel.choose(name, value, m.panel.complain) })
	m.ticks = append(m.ticks, tick{item, setting, value})
	return item
}

func (m *menus) draw(settings *tnc.Settings) {
	changed := false
	update := func(flag *bool, to bool) { changed, *flag = changed || *flag != to, to }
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
