package tnc

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
)

func TestEverySettingReadsBackItsDefaultAndItsChoices(t *testing.T) {
	for _, row := range Table {
		settings := DefaultSettings()
		if got := row.Get(&settings); got != row.Default && (row.Default != "" || got != "NONE") {
			t.Errorf("%s starts as %q, not %q", row.Name, got, row.Default)
		}
		for _, choice := range row.Choices {
			if err := row.Set(&settings, strings.ToLower(choice)); err != nil || row.Get(&settings) != choice {
				t.Errorf("%s %s reads back as %q, %v", row.Name, choice, row.Get(&settings), err)
			}
		}
	}
}

const sampleFile = "; my station\n[station]\nMYCALL = N0CALL-7 ; mine\nleader=300  # for VOX\nCAPTURE = USB Audio #2: Line (€)\n"

func TestSettingsFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(sampleFile)
	for name, text := range map[string]string{
		"plain": sampleFile, "BOM": "\uFEFF" + sampleFile, "UTF-16": utf16,
		"CRLF": strings.ReplaceAll(sampleFile, "\n", " \r\n"), "CR": strings.ReplaceAll(sampleFile, "\n", "\r"),
	} {
		settings := DefaultSettings()
		problems, err := ReadSettings(strings.NewReader(text), &settings)
		if err != nil || problems != nil || settings.MyCall.String() != "N0CALL-7" || settings.Leader != 300*time.Millisecond ||
			settings.Wiring.Capture.Device != "USB Audio #2: Line (€)" {
			t.Errorf("%s: %v, %v, %+v", name, err, problems, settings)
		}
	}
}

func TestABadValueIsReportedAndTheRestStillLoads(t *testing.T) {
	settings := DefaultSettings()
	problems, err := ReadSettings(strings.NewReader("SQUELCH=eleven\nCOLOUR=red\nLISTEN\nDRIVELEVEL=80\n"), &settings)
	if err != nil || len(problems) != 3 || settings.Drive != 80 || settings.Squelch != 5 {
		t.Fatalf("%v, %v, %+v", err, problems, settings)
	}
	for i, key := range []string{"SQUELCH", "COLOUR", "LISTEN"} {
		if !strings.Contains(problems[i].Error(), key) {
			t.Errorf("%q does not name %s", problems[i], key)
		}
	}
}

func FuzzSettingsFile(f *testing.F) {
	f.Add(sampleFile)
	f.Add("MYAUX = a1a, b2b-3\nDISPLAY=7064.5\nCALLBW=500force\nTRAILER=199")
	f.Fuzz(func(t *testing.T, text string) {
		settings := DefaultSettings()
		_, _ = ReadSettings(strings.NewReader(text), &settings)
		again := settings
		for _, row := range Table {
			if value := row.Get(&settings); value != "" && row.Set(&again, value) != nil {
				t.Errorf("%s holds %q, which it would refuse", row.Name, value)
			}
		}
		if !reflect.DeepEqual(settings, again) {
			t.Errorf("%+v became %+v", settings, again)
		}
	})
}
