//go:build !nogui

package ui

import (
	"errors"
	"fmt"
	"image/color"
	"regexp"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
	"heaviside/ui/cli"
	"heaviside/ui/internal/readout"
)

func TestSettingsAreCheckedAsTypedAppliedAndSaved(t *testing.T) {
	d := newDesk(t, nil)
	host := d.host()
	host("SQUELCH 7", "SQUELCH")
	d.pick("Settings")
	others := len(d.sheet.fields)
	d.pick("All radio settings")
	radios := len(d.sheet.fields)
	d.pick("Settings")
	if others+radios != len(tnc.Table)-2 || d.field("SQUELCH").entry.Text != "7" {
		t.Errorf("%d fields for %d settings", len(d.sheet.fields), len(tnc.Table))
	}
	d.field("MYCALL").entry.SetText("N0CALL/P")
	d.wantWords(`Not accepted. Call sign "N0CALL/P" may hold only letters and digits.`)
	d.press("Done")
	if d.sheet == nil || d.saved() != "" {
		t.Fatalf("a bad value got past; the file holds %q", d.saved())
	}
	d.field("MYCALL").entry.SetText("vk0test")
	d.field("ARQBW").picker.list.SetSelected("Up to 500 Hz")
	test.Tap(d.field("FECID").box)
	d.press("Done")
	if got := host("MYCALL", "MYCALL"); d.sheet != nil || got != "MYCALL VK0TEST" || d.status.Width != 500 {
		t.Errorf("the host sees %q, and the width is %d", got, d.status.Width)
	}
	// What the host set lasts for this run only.
	if got := d.saved(); !strings.HasSuffix(got, "FORMAT = 1\nARQBW = 500MAX\nFECID = TRUE\nMYCALL = VK0TEST\n") {
		t.Errorf("the file holds %q", got)
	}
}

func TestTheHostPortMovesWithoutARestart(t *testing.T) {
	d := newDesk(t, nil)
	attached, before := d.host(), d.settings.HostPort
	attached("STATE", "STATE")
	address, taken := freeAddress(t)
	d.pick("Settings")
	port := d.field("HOSTPORT")
	port.entry.SetText(fmt.Sprint(address.Port()))
	port.entry.FocusLost()
	d.tick()
	if !strings.Contains(port.hint.Text, "another TNC") || d.settings.HostPort != before {
		t.Errorf("a taken port gives %q, and the port is %d", port.hint.Text, d.settings.HostPort)
	}
	d.host()("STATE", "STATE")
	taken.Close()
	d.press("Done")
	if got := d.host()("HOSTPORT", "HOSTPORT"); got != fmt.Sprint("HOSTPORT ", address.Port()) ||
		!strings.Contains(d.window.Title(), got[9:]) {
		t.Errorf("got %q, under the title %q", got, d.window.Title())
	}
	attached("STATE", "STATE")
}

var commandWords = regexp.MustCompile(`\b(NONE|TRUE|FALSE|ONOFF|UNDEFINED|AUTO|MONO|ARQ|RXO|HOST|\d+MAX|\d+FORCED)\b`)

func TestNoDialogSpeaksInHostCommands(t *testing.T) {
	d := newDesk(t, nil)
	for _, item := range []string{"Settings", "All radio settings"} {
		d.pick(item)
		for _, f := range d.sheet.fields {
			words := f.wording.Label + "|" + f.hint.Text
			if f.picker != nil {
				words += strings.Join(f.picker.list.Options, "|") + "|" + f.picker.list.Selected
			}
			if commandWords.MatchString(words) || readout.InOperatorsWords(words) != words {
				t.Errorf("%s reads %q", f.setting.Name, words)
			}
		}
	}
}

func TestFieldsAndTabsShowOnlyWhileTheyApply(t *testing.T) {
	d := newDesk(t, nil)
	d.pick("All radio settings")
	if d.field("RADIOICOMADD").content.Visible() || strings.Contains(d.words(), "Presets") {
		t.Errorf("with no radio it shows %s", d.words())
	}
	d.field("RADIOMODEL").picker.list.SetSelected("IC-705")
	d.tick()
	if !d.field("RADIOICOMADD").content.Visible() || d.field("RADIOPTTINPUT").content.Visible() {
		t.Error("an Icom's fields do not follow")
	}
}

func TestATabGoesBackToItsDefaultsAndLeavesTheOthers(t *testing.T) {
	d := newDesk(t, func(s *tnc.Settings, _ *cli.View) {
		s.MorseID, s.AuxCalls, s.Squelch = protocol.OnOffKeyed, []protocol.CallSign{protocol.CQ}, 8
	})
	d.pick("Settings")
	d.press("Defaults for this tab")
	if s := d.settings; s.MorseID != protocol.NoMorse || s.AuxCalls != nil || s.Squelch != 8 || s.MyCall.IsZero() ||
		d.field("CWID").picker.list.Selected != "Off" {
		t.Errorf("the settings are %+v", s.Settings)
	}
}

func TestEscapeClosesTheTopmostDialogAndKeepsWhatIsValid(t *testing.T) {
	d := newDesk(t, nil)
	d.pick("Settings")
	d.field("GRIDSQUARE").entry.SetText("fn42")
	d.field("MYCALL").entry.SetText("?")
	d.complain(errors.New("something has failed"))
	if !d.escape() || d.sheet == nil || !d.escape() || d.escape() || d.window.Canvas().Overlays().Top() != nil ||
		!strings.HasSuffix(d.saved(), "FORMAT = 1\nGRIDSQUARE = FN42\n") {
		t.Errorf("the file holds %q", d.saved())
	}
}

func TestAReportIsShownBeforeItIsSaved(t *testing.T) {
	d := newDesk(t, func(s *tnc.Settings, _ *cli.View) { s.Squelch = 8 })
	d.pick("Save a report")
	d.wantWords("Heaviside "+tnc.Version, "* MYCALL = N0CALL")
	if report := d.view.Report(); !strings.Contains(report, "* SQUELCH = 8\n") ||
		!strings.Contains(report, `"Simulated path"`) ||
		!strings.Contains(report, "The end of the log") {
		t.Error(report)
	}
}

func TestThePanelSlowsDownUntilItKeepsWithinItsBudget(t *testing.T) {
	for _, c := range []struct{ frame, least, most time.Duration }{{time.Millisecond, quickest, quickest}, {25 * time.Millisecond, 200 * time.Millisecond, 300 * time.Millisecond}, {time.Second, slowest, slowest}} {
		var p pace
		now, used, interval := time.Unix(0, 0), time.Duration(0), quickest
		for range 500 {
			now, used = now.Add(interval), used+c.frame+interval/50
			interval = p.follow(now, used, listeningBudget)
		}
		if interval < c.least || interval > c.most {
			t.Errorf("frames of %v come every %v", c.frame, interval)
		}
	}
}

func TestProblemsInTheFileAreShown(t *testing.T) {
	d := newDesk(t, func(_ *tnc.Settings, view *cli.View) { view.Problems = []error{errors.New("SQUELCH is wrong")} })
	d.greet()
	d.wantWords("SQUELCH is wrong", "heaviside.ini")
}

func TestTheDriveSliderActsOnTheTonesBeingPlayed(t *testing.T) {
	d := newDesk(t, nil)
	heard := func() (peak float64) {
		for range 15 {
			d.tick()
		}
		d.live.B.Do(func(s *tnc.Station) { peak = float64(s.Status().Input.Peak) })
		return peak
	}
	d.pick("Drive level")
	d.wantWords("ALC")
	d.press("Two-tone")
	loud := heard()
	visible[*widget.Slider](d)[0].SetValue(40)
	if drop := loud - heard(); drop < 5 || drop > 9 || !d.status.Keyed ||
		!strings.Contains(d.saved(), "DRIVELEVEL = 40") {
		t.Errorf("the tones fell by %.1f dB, and the file holds %q", drop, d.saved())
	}
	d.press("Stop")
	if d.status.Keyed {
		t.Error("it is still transmitting")
	}
	d.press("Send ID")
	if d.status.Sent != "IDFrame" {
		t.Errorf("it sent %q", d.status.Sent)
	}
	d.press("Abort transmission")
	if d.status.Keyed {
		t.Error("Abort does not work from the dialog")
	}
}

func TestHostsEnableAndDisableTheMenus(t *testing.T) {
	d := newDesk(t, nil)
	host := d.host()
	d.pick("Settings")
	host("SETUPMENU FALSE", "SETUPMENU")
	if !d.menuItem("Settings").Disabled || d.menuItem("All radio settings").Disabled || d.sheet != nil {
		t.Error("SETUPMENU FALSE should disable Setup alone, and close its dialog")
	}
	host("SETUPMENU TRUE\rRADIOMENU FALSE", "RADIOMENU")
	if d.menuItem("Settings").Disabled || !d.menuItem("All radio settings").Disabled {
		t.Error("RADIOMENU FALSE should disable Radio alone")
	}
}

func TestTheViewMenu(t *testing.T) {
	d := newDesk(t, nil)
	pale := func(c color.RGBA) bool { return c.R > 220 }
	d.pick("Dark")
	dark := d.pixels(d.header.content, pale)
	d.pick("Light")
	if light := d.pixels(d.header.content, pale); light < 5*dark || !d.menuItem("Light").Checked {
		t.Errorf("%d pixels are pale in the light theme, and %d in the dark", light, dark)
	}
	d.command("TWOTONETEST")
	for range 45 {
		d.tick()
	}
	red := func(c color.RGBA) bool { return c.R > c.B }
	d.pick("Waterfall")
	history := d.pixels(d.waterfall, red)
	d.pick("Spectrum")
	if trace := d.pixels(d.waterfall, red); trace == 0 || history < 4*trace ||
		!strings.Contains(d.saved(), "VIEW = SPECTRUM") {
		t.Errorf("the tones fill %d pixels of the waterfall and %d of the spectrum", history, trace)
	}
	if least := d.window.Content().MinSize(); least.Width > 620 || least.Height > 480 {
		t.Errorf("the window cannot be made smaller than %v", least)
	}
}

func TestWithNoDevicesItSaysWhatToPickAndStartsWhenTheyArePicked(t *testing.T) {
	d := newDesk(t, nil)
	d.command("CAPTURE NONE")
	d.untilWords("Choose the radio's sound devices")
	d.pick("Settings")
	devices := d.field("CAPTURE").picker.list
	devices.SetSelected(devices.Options[1])
	d.until("the card to open", func() bool { return d.status.State != protocol.Offline })
}

func TestWinmorIsChosenInSetupAndItsStatesAndFramesAreShown(t *testing.T) {
	d := newDesk(t, func(s *tnc.Settings, _ *cli.View) { s.WinmorPort = s.HostPort })
	d.live.B.Do(func(s *tnc.Station) {
		settings := s.Settings()
		settings.Air = protocol.WINMOR
		ardoptest.Must(t, s.Apply(settings))
	})
	d.pick("Settings")
	d.field("PROTOCOL").picker.list.SetSelected("WINMOR")
	d.press("Done")
	d.untilSaid("The protocol is now WINMOR.")
	if !strings.HasSuffix(d.saved(), "PROTOCOL = WINMOR\n") || !d.console.ping.Disabled() {
		t.Errorf("the file holds %q", d.saved())
	}
	d.console.target.SetText("K0TEST")
	d.press("Call")
	d.untilSaid("Connected to K0TEST at 1600 Hz.")
	d.say("Hello", "Send")
	d.untilSaid("K0TEST: Hello")
	d.wantWords("N0CALL – K0TEST  ·  WINMOR 1600 Hz", "Good: FSK4_2CarShort")
	d.press("Disconnect")
	for _, state := range []string{"Closing", "Identifying", "Ready"} {
		d.until(state, func() bool { return d.header.state.Lit() == state })
	}
}

func TestWithdrawnModesAreOfferedOnlyWhenAllowed(t *testing.T) {
	d := newDesk(t, nil)
	d.pick("Settings")
	before := len(d.field("FECMODE").picker.list.Options)
	test.Tap(d.field("WITHDRAWNMODES").box)
	d.tick()
	if before != 18 || len(d.field("FECMODE").picker.list.Options) != 30 {
		t.Errorf("it offered %d, and then %d", before, len(d.field("FECMODE").picker.list.Options))
	}
}
