package tnc

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc/audio"
	"heaviside/tnc/internal/inifile"
)

const sampleFile = "; my station\n[station]\nMYCALL = N0CALL-7 ; mine\nleader=300  # for VOX\nCAPTURE = USB Audio #2: Line (€)\n"

// asSaved lists the ways in which editors save a text.
var asSaved = map[string]func(string) string{
	"plain": func(text string) string { return text },
	"BOM":   func(text string) string { return "\uFEFF" + text },
	"CRLF":  func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") },
	"UTF-16": func(text string) string {
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).
			NewEncoder().
			String(strings.ReplaceAll(text, "\n", "\r\n"))
		return wide
	},
}

func fileWith(t *testing.T, text string) SettingsFile {
	t.Helper()
	name := filepath.Join(t.TempDir(), "heaviside.ini")
	ardoptest.Must(t, os.WriteFile(name, []byte(text), 0o600))
	return SettingsFile(name)
}

func (f SettingsFile) text(t *testing.T) string {
	t.Helper()
	raw, err := os.ReadFile(string(f))
	ardoptest.Must(t, err)
	return string(raw)
}

func TestSettingsFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	for name, saved := range asSaved {
		for _, text := range []string{sampleFile, strings.ReplaceAll(sampleFile, "\n", " \t\n  ")} {
			settings := DefaultSettings()
			problems, err := fileWith(t, saved(text)).Load(&settings)
			if err != nil || problems != nil || settings.MyCall.String() != "N0CALL-7" ||
				settings.Leader != 300*time.Millisecond ||
				settings.Wiring.Capture.Device != "USB Audio #2: Line (€)" {
				t.Errorf("%s: %v, %v, %+v", name, err, problems, settings)
			}
		}
	}
}

func TestABadValueIsReportedAndTheRestStillLoads(t *testing.T) {
	settings := DefaultSettings()
	problems, err := fileWith(t,
		"SQUELCH=eleven\nCOLOUR=red\nLISTEN\nPLAYBACK=Ger\xE4t\nDRIVELEVEL=80\n").Load(&settings)
	if err != nil || len(problems) != 5 || settings.Drive != 80 || settings.Squelch != 5 {
		t.Fatalf("%v, %v, %+v", err, problems, settings)
	}
	for i, key := range []string{"SQUELCH", "COLOUR", "LISTEN", "PLAYBACK"} {
		if !strings.Contains(problems[i].Error(), key) {
			t.Errorf("%q does not name %s", problems[i], key)
		}
	}
}

func TestSavingLeavesAllElseAsItWas(t *testing.T) {
	const strange = "COLOUR=red\nSQUELCH=eleven\nnonsense"
	for name, saved := range asSaved {
		file := fileWith(t, saved(sampleFile+strange))
		ardoptest.Must(t, file.Save("LEADER", "400"))
		ardoptest.Must(t, file.Save("PLAYBACK", "Out ; 2"))
		want := strings.Replace(sampleFile, "leader=300", "LEADER = 400",
			1) + strange + "\nFORMAT = 1\nPLAYBACK = `Out ; 2`\n"
		if got := file.text(t); got != saved(want) {
			t.Errorf("%s: the file is now\n%q", name, got)
		}
		if left, _ := os.ReadDir(filepath.Dir(string(file))); len(left) != 1 {
			t.Errorf("%s: the folder holds %v", name, left)
		}
	}
}

func TestAFileThatWeDoNotUnderstandIsNeverWritten(t *testing.T) {
	for _, text := range []string{"FORMAT = 2\nMYCALL = N0CALL\n", "M\x00Y\x00"} {
		file := fileWith(t, text)
		if err := file.Save("MYCALL", "K0TEST"); err == nil || file.text(t) != text {
			t.Errorf("%q became %q, %v", text, file.text(t), err)
		}
	}
}

// The file was saved by the first release, with no setting at its default. It must never be edited.
func TestFormat1OpensWhole(t *testing.T) {
	file, settings := SettingsFile("testdata/format1.ini"), DefaultSettings()
	if problems, err := file.Load(&settings); err != nil || problems != nil {
		t.Fatal(err, problems)
	}
	again := SettingsFile(filepath.Join(t.TempDir(), "new", "heaviside.ini"))
	lines := strings.Split(strings.TrimSpace(file.text(t)), "\n")[2:]
	for _, line := range lines {
		name, _, _ := strings.Cut(line, " ")
		setting, _ := FindSetting(name)
		ardoptest.Must(t, again.Save(name, setting.Get(&settings)))
	}
	if again.text(t) != file.text(t) || len(lines) < 45 {
		t.Errorf("it reads back as\n%s", again.text(t))
	}
}

func FuzzSettingsFile(f *testing.F) {
	f.Add(sampleFile, "Line `1`")
	f.Add("MYAUX = a1a, b2b-3\rDISPLAY=7064.5\nCALLBW=500force\nplayback=\"x\" ; y", "a # b")
	f.Fuzz(func(t *testing.T, text, device string) {
		parsed, err := inifile.Parse([]byte(text))
		doc := document{parsed}
		if err != nil || device == "" || strings.EqualFold(device, "NONE") || strings.ContainsRune(device, '\uFFFD') {
			return
		}
		want, got := DefaultSettings(), DefaultSettings()
		doc.apply(&want)
		if doc.set("PLAYBACK", device) == nil {
			want.Wiring.Playback.Device = audio.Selector(device)
		}
		doc.apply(&got)
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%+v became %+v", want, got)
		}
	})
}

func TestAReadOnlyFileIsNotReplaced(t *testing.T) {
	file := fileWith(t, sampleFile)
	ardoptest.Must(t, os.Chmod(string(file), 0o444))
	if err := file.Save("LEADER", "400"); err == nil || !strings.Contains(err.Error(), "read-only") ||
		file.text(t) != sampleFile {
		t.Error(err, file.text(t))
	}
}
