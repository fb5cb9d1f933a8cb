package equipment

import (
	"slices"
	"testing"

	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/tnc/audio"
)

func find(t *testing.T, words string) Item {
	t.Helper()
	found := Search(List(nil, nil), words)
	if len(found) == 0 {
		t.Fatalf("nothing is found by %q", words)
	}
	return found[0]
}

func TestEveryItemsSettingsAreValidAndLeadBackToItsKind(t *testing.T) {
	dummy, _ := rig.FindModel("hamlib:1")
	again, _ := rig.FindModel("HAMLIB:3073")
	items := List(
		[]rig.HamlibRadio{
			{Model: dummy, Maker: "Hamlib", Name: "Dummy"},
			{Model: again, Maker: "Icom", Name: "IC-7300"},
		},
		nil,
	)
	if len(Search(items, "ic 7300")) != 1 || len(Search(items, "dummy")) != 1 {
		t.Error("Hamlib's radios should be listed once, where we have none of our own")
	}
	for _, item := range items {
		settings, place := tnc.DefaultSettings(), map[Place]string{SerialPort: "COM5", SoundChip: "/dev/hidraw1"}[item.Place]
		for _, c := range slices.Concat(Reset(), item.Settings(place)) {
			if setting, found := tnc.FindSetting(c.Setting); !found || setting.Set(&settings, c.Value) != nil {
				t.Fatalf("%s gives %+v", item.Name, c)
			}
		}
		if back, _ := InUse(
			items,
			settings.Radio,
		); back.Keying != item.Keying || back.Model != item.Model || item.PlaceIn(settings.Radio) != place ||
			!settings.Radio.NoRTSProbe {
			t.Errorf("%s comes back as %q", item.Name, back.Name)
		}
	}
}

func TestAPortIsProposedOnlyIfOneStandsOut(t *testing.T) {
	const bridge = "Silicon Labs CP2102 USB to UART Bridge Controller "
	for _, c := range []struct {
		item, want string
		ports      []rig.Port
	}{
		{"7300", "b", []rig.Port{{Name: "a", Description: bridge + "0001"}, {Name: "b", Description: bridge + "IC-7300 03001234"}}},
		{"991A", "b", []rig.Port{{Name: "a", Description: "Silicon Labs Dual CP210x: Standard COM Port"}, {Name: "b", Description: "Silicon Labs Dual CP210x: Enhanced COM Port"}}},
		{"digirig mobile", "", []rig.Port{{Name: "a", Description: bridge + "0001"}, {Name: "b", Description: bridge + "0002"}}},
		{"digirig mobile", "a", []rig.Port{{Name: "a", Description: "FTDI FT232R"}, {Name: "b", Description: bridge + "IC-7300 03001234"}}},
		{"817", "", []rig.Port{{Name: "the computer's own"}}},
	} {
		if port, found := find(t, c.item).LikelyPort(c.ports); found != (c.want != "") || found && port.Name != c.want {
			t.Errorf("%s: got %q, %v", c.item, port.Name, found)
		}
	}
}

func TestTheRadiosSoundCardIsProposedAndNeverTheComputers(t *testing.T) {
	own := []audio.Device{{Name: "Built-in Audio", Default: true}, {Name: "Webcam C270 (USB Audio Device)"}}
	all := slices.Concat(own,
		[]audio.Device{{Name: "Monitor of USB Audio CODEC"}, {Name: "USB Audio CODEC"}, {Name: "USB PnP Sound Device"}})
	for item, want := range map[string]string{"7300": "USB Audio CODEC", "digirig": "USB PnP Sound Device"} {
		if device, found := find(t, item).LikelyDevice(all); !found || device.Name != want {
			t.Errorf("%s: got %q", item, device.Name)
		}
		if device, found := find(t, item).LikelyDevice(own); found {
			t.Errorf("%s: got %q", item, device.Name)
		}
	}
}
