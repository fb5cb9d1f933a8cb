package tnc

import (
	"strings"
	"testing"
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

func TestAWithdrawnModeNeedsItsSettingInWhicheverOrderAFileHasThem(t *testing.T) {
	settings := DefaultSettings()
	mode, _ := FindSetting("FECMODE")
	allow, _ := FindSetting("WITHDRAWNMODES")
	if err := mode.Set(&settings, "8fsk.200.25"); err == nil || !strings.Contains(err.Error(), "withdrawn") ||
		!strings.Contains(err.Error(), "WITHDRAWNMODES TRUE") {
		t.Errorf("with the setting off: %v", err)
	}
	problems, err := fileWith(t, "FECMODE = 8FSK.200.25\nWITHDRAWNMODES = TRUE\n").Load(&settings)
	if err != nil || problems != nil || settings.FECMode != "8FSK.200.25" || len(mode.Offer(&settings)) != 30 {
		t.Errorf("%s: %v, %v", settings.FECMode, problems, err)
	}
	if err := allow.Set(&settings, "false"); err == nil || !settings.WithdrawnModes {
		t.Error("the setting went off under its mode")
	}
}

func TestAQDXIsSentNothingButFSK(t *testing.T) {
	settings, problems := load(t, "RADIOMODEL = QDX\nFSKONLY = FALSE\nFECMODE = 8PSK.200.100")
	if air := settings.onAir(); problems != nil || !air.FSKOnly || air.FECMode != "4FSK.200.50S" {
		t.Error(problems, air)
	}
	settings.Radio.Model = nil
	if settings.onAir().FSKOnly || settings.onAir().FECMode != "8PSK.200.100" {
		t.Error("the choice outlasts the radio")
	}
}

func TestCommandsForTheRadioMayBeText(t *testing.T) {
	for text, want := range map[string]string{`T 1\n`: "T 1\n", "TX;": "TX;", `ascii:CAFE\r`: "CAFE\r", "54 58 3b": "TX;", "none": ""} {
		if got, err := ParseBytes(text); err != nil || string(got) != want {
			t.Errorf("%s gives %q, %v", text, got, err)
		}
	}
}
