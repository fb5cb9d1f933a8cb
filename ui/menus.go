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
		m.choice("Waterfall", "VIEW", "WATERFALL"), m.choice("Spectrum", "VIEW", "SPECTRUM"),
		m.choice("Both", "VIEW", "BOTH"), fyne.NewMenuItemSeparator(), m.choice("Light", "THEME", "LIGHT"),
		m.choice("Dark", "THEME", "DARK"), m.choice("Like the system", "THEME", "SYSTEM"))
	view.Items = append(view.Items, fyne.NewMenuItemSeparator())
	for i, tab := range p.tabs.Items {
		view.Items = append(view.Items,
			keyed(tab.Text, fyne.KeyName(fmt.Sprint(i+1)), func() { p.tabs.SelectIndex(i) }))
	}
	m.setup = fyne.NewMenu("Setup", keyed("Settings", fyne.KeyComma, p.showSettings),
		keyed("Drive level", fyne.KeyD, p.showDrive), fyne.NewMenuItem("First steps", p.showFirstSteps))
	m.radio = fyne.NewMenu("Radio",
		keyed("Choose the radio", fyne.KeyR, p.showRadioChoice),
		fyne.NewMenuItem("Its connection", p.showPresentConnection),
		keyed("Check the station", fyne.KeyT, p.showStationCheck),
		fyne.NewMenuItem("All radio settings", p.showRadioSettings))
	help := fyne.NewMenu(
		"Help",
		fyne.NewMenuItem("Try the demo", p.startDemo),
		fyne.NewMenuItem("Save a report", p.showReport),
		fyne.NewMenuItem("About", func() {
			about := []string{
				"A sound-card modem for ARDOP, Kennelly and WINMOR, under the MIT licence.",
				"Logs and recordings: " + p.view.Loop.Log().Folder(),
				"Settings: " + string(p.view.File),
			}
			if p.view.Demo {
				about = about[:1]
			}
			p.open(dialog.NewInformation("Heaviside "+tnc.Version, strings.Join(about, "\n"), p.window))
		}),
	)
	m.bar = fyne.NewMainMenu(file, view, m.setup, m.radio, help)
	p.window.SetMainMenu(m.bar)
	return m
}

// keyed is an item that Ctrl and a key choose too.
func keyed(label string, key fyne.KeyName, action func()) *fyne.MenuItem {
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
