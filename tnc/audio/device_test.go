package audio

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/gen2brain/malgo"
)

func TestPickNeverGuesses(t *testing.T) {
	devices := []Device{
		{ID: "hw:1", Name: "USB Audio"},
		{ID: "hw:2", Name: "USB Audio"},
		{ID: "hw:0", Name: "Speakers"},
		{ID: "hw:3", Name: "Speakers 2"},
		{ID: "hw:4"},
	}
	for selector, want := range map[Selector]int{"hw:2": 1, "speakers": 2, "ers 2": 3, "ers\u00A02": 3, "HW:4": 4} {
		if got, err := selector.Pick(devices); err != nil || got != want {
			t.Errorf("%q picks %d, %v", selector, got, err)
		}
	}
	for selector, want := range map[Selector]string{"USB Audio": `"hw:1", "hw:2"`, "Speak": "fits 2", "Radio": "no device", "": "no device"} {
		if _, err := selector.Pick(devices); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", selector, err)
		}
	}
	for i, want := range []Selector{"hw:1", "hw:2", "Speakers", "Speakers 2", "hw:4"} {
		if got := devices[i].Label(devices); got != want {
			t.Errorf("device %d is labelled %q", i, got)
		}
	}
}

func TestAnInputComesBeforeTheMonitorOfItsCardsOutput(t *testing.T) {
	devices := []Device{{ID: "out.monitor", Name: "Monitor of USB Audio Stereo"}, {ID: "in", Name: "USB Audio Mono"}}
	for selector, want := range map[Selector]int{"USB": 1, "Monitor": 0} {
		if got, err := selector.Pick(devices); err != nil || got != want {
			t.Errorf("%q picks %d, %v", selector, got, err)
		}
	}
}

func TestIDsAreReadable(t *testing.T) {
	wide, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("{0.0.1}.{ab}")))
	for raw, want := range map[string]string{"hw:1,0": "hw:1,0", string(wide): "{0.0.1}.{ab}", "\x02": "02", "": "00"} {
		var id malgo.DeviceID
		copy(id[:], raw)
		if readableID(id) != want {
			t.Errorf("%q reads as %q", raw, readableID(id))
		}
	}
}
