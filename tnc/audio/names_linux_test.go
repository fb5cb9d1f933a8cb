package audio

import (
	"os"
	"testing"

	"heaviside/protocol/ardop/ardoptest"
)

func TestACardIsListedByANameThatSurvivesAReboot(t *testing.T) {
	cards := t.TempDir()
	ardoptest.Must(t, os.Mkdir(cards+"/card2", 0o700))
	ardoptest.Must(t, os.WriteFile(cards+"/card2/id", []byte("CODEC\n"), 0o600))
	for id, want := range map[string]string{":2,0": "plughw:CARD=CODEC,DEV=0", ":3,0": ":3,0", "pulse": "pulse"} {
		if got := lastingIDIn(cards, id); got != want {
			t.Errorf("%s is listed as %s", id, got)
		}
	}
}

func TestALSANamesAreTakenButNoneThatWritesAFile(t *testing.T) {
	if !alsaDefines("hw") {
		ardoptest.Lacking(t, "libasound")
	}
	for name, want := range map[Selector]bool{
		"plughw:1,0": true, "hw:CARD=Device,DEV=0": true, "dsnoop:1": true, `plug:"dmix:1"`: true, ":1,0": true, "null": true,
		"Radio": false, "USB Audio: - (hw:1,0)": false, "": false, "file:out.raw": false, "plug:tee:null,out": false, "plug:{SLAVE {type null}}": false,
	} {
		if isALSADevice(name) != want {
			t.Errorf("%q: %v", name, !want)
		}
	}
}
