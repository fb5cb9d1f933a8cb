package tnc

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc/internal/inifile"
)

func load(t rapid.TB, text string) (Settings, []error) {
	parsed, err := inifile.Parse([]byte(text))
	doc := document{parsed}
	if err != nil {
		t.Fatal(err)
	}
	settings := DefaultSettings()
	return settings, doc.apply(&settings)
}

func TestValuesAreReadAsMeant(t *testing.T) {
	for want, lines := range map[string][]string{
		"TXENABLED FALSE": {
			"TXENABLED = no", "txenabled=Off", "TXENABLED = 0", "TX enabled: disabled", "TXENABLED FALSE", "tx_enabled = 'N'",
			"TXENABLED\u00A0=\u00A0“no”\u200B", "ＴＸＥＮＡＢＬＥＤ＝ｎｏ", "TXENABLED = no;for now", "TXENABLED = no (no antenna)", `"TXENABLED" = "no" // later`,
		},
		"BUSYBLOCK TRUE":       {"BUSYLOCK = yes", "BUSYBLOCK = on", "BUSYBLOCK = 1 # a = b"},
		"DRIVELEVEL 40":        {"DRIVELEVEL = 40%", "Drive Level = 40 %", "DRIVELEVEL = 40.0", "DRIVELEVEL = 40 #2nd radio", "DRIVELEVEL: 40 percent - ALC just moves"},
		"LEADER 1200":          {"LEADER = 1200 ms", "LEADER = 1.2s", "LEADER = 1,2 s", "LEADER = 1,200", "LEADER = 1 200 ms"},
		"ARQTIMEOUT 90":        {"ARQTIMEOUT = 90 seconds", "ARQTIMEOUT = 1.5 min"},
		"ARQBW 500MAX":         {"ARQBW = 500", "ARQBW = 500 Hz", "ARQBW = 500 max", "ARQBW = 0.5 kHz max"},
		"ARQBW 2000FORCED":     {"ARQBW = 2 kHz forced"},
		"DISPLAY 7064.5":       {"DISPLAY = 7064,5", "DISPLAY = 7.0645 MHz", "DISPLAY = 7,064,500 Hz"},
		"RADIOCTRLBAUD 38400":  {"RADIOCTRLBAUD = 38,400 baud", "RADIOCTRLBAUD = 38.400"},
		"RADIOICOMADD 94":      {"RADIOICOMADD = 0x94", "RADIOICOMADD = 94h"},
		"RADIOMODE USBD":       {"RADIOMODE = usb-d"},
		"BUSYDET 0":            {"BUSYDET = off"},
		"FASTMODE OFF":         {"FASTMODE = no", "Fast mode: false"},
		"CWID TRUE":            {"CWID = on"},
		"CWID ONOFF":           {"CWID = on-off"},
		"THEME DARK":           {"THEME = DARK #note", "THEME = dark."},
		"MYCALL N0CALL":        {"MYCALL = ‘n0call’", "MYCALL = N0CALL#me"},
		"RADIOPTTON 54583B":    {"RADIOPTTON = ASCII:TX;", "RADIOPTTON = TX; ; Kenwood"},
		"CAPTURE plughw:1,0":   {"CAPTURE = plughw:1,0 #the radio", "CAPTURE plughw:1,0", "CAPTURE: „plughw:1,0“"},
		"CAPTURE hw:CARD=A":    {"CAPTURE hw:CARD=A", "CAPTURE: hw:CARD=A"},
		"CAPTURE USB (2) #2 a": {"CAPTURE = USB (2) #2 a"},
	} {
		name, value, _ := strings.Cut(want, " ")
		setting, _ := FindSetting(name)
		for _, line := range lines {
			if settings, problems := load(t, line+"\n"); problems != nil || setting.Get(&settings) != value {
				t.Errorf("%q gives %q, %v", line, setting.Get(&settings), problems)
			}
		}
	}
}

func TestWhatCannotBeReadNeverLeavesTheTransmitterFreer(t *testing.T) {
	for _, line := range []string{
		"TXENABLED = never", "TXENABLE = no", "Transmit = no", "TXENABLED", "TXENABLED =", "TXENABLED = no thanks", "DRIVELEVEL = forty", "DRIVELEVEL = 4 0",
		"DRIVELEVEL = 0.4", "DRIVELEVEL = 40 W", "DRIVE = 40", "DRIVELEVL 40", "ARQBW = 250", "LISTEN = sometimes", "PROTOCOLMODE = receive", "RADIOMODEL = QDX+",
		"RADIOPTTOFF = FEFE94E01C0000F", "RADIOPTTRTS = flase",
	} {
		settings, problems := load(t, "TXENABLED = yes\n"+line)
		if settings.TransmitEnabled || !strings.Contains(fmt.Sprint(problems), "line 2") ||
			!strings.Contains(fmt.Sprint(problems), "transmitting is turned off") {
			t.Errorf("%q gives %v", line, problems)
		}
	}
	for _, text := range []string{"THEME = blue", "DISPLAY = 7,064", "My station", "COLOUR = red", "DRIVELEVEL = forty\nDRIVELEVEL = 40"} {
		if settings, problems := load(t, text); !settings.TransmitEnabled || problems == nil {
			t.Errorf("%q gives %v", text, problems)
		}
	}
}

func TestAKeyGivenTwiceIsReported(t *testing.T) {
	if settings, problems := load(t, "DRIVELEVEL = 40\n\ndrivelevel = 60"); settings.Drive != 60 ||
		!strings.Contains(fmt.Sprint(problems), "line 3: DRIVELEVEL is on line 1 too") {
		t.Error(settings.Drive, problems)
	}
}

func TestSavingKeepsANote(t *testing.T) {
	for _, note := range []string{" #note", "#note", ";note", " (at night)", "\t// note", " - note"} {
		file := fileWith(t, "FORMAT = 1\ntheme: dark"+note+"\r\n")
		ardoptest.Must(t, file.Save("THEME", "LIGHT"))
		if got := file.text(t); got != "FORMAT = 1\nTHEME = LIGHT"+note+"\r\n" {
			t.Errorf("%q", got)
		}
	}
}

func TestAnySpacesQuotesAndNotesLeaveAValueAsItIs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		setting := rapid.SampledFrom(Table).Filter(func(s Setting) bool { return s.Default != "" }).Draw(t, "setting")
		value := rapid.SampledFrom(append([]string{setting.Default}, setting.Choices...)).Draw(t, "value")
		space := func() string { return rapid.StringMatching("[ \t\u00A0\u2009\u200B\u3000]{0,2}").Draw(t, "space") }
		quotes := rapid.SampledFrom([][2]string{{}, {`"`, `"`}, {"'", "'"}, {"“", "”"}, {"«", "»"}}).Draw(t, "quotes")
		note := rapid.StringMatching(`( (;|#|//) [ -~]*)?`).Draw(t, "note")
		line := space() + strings.ToLower(
			setting.Name,
		) + space() + "=" + space() + quotes[0] + value + quotes[1] + space() + note
		if settings, problems := load(t, line); problems != nil || setting.Get(&settings) != value {
			t.Errorf("%q gives %q, %v", line, setting.Get(&settings), problems)
		}
	})
}
