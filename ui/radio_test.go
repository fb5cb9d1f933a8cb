//go:build !nogui

package ui

import (
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/rig/rigtest"
)

func TestTheTestsUseWhatIsOnTheScreen(t *testing.T) {
	d, radio := newDesk(t, nil), rigtest.NewServer(t)
	d.pick("Keying and control")
	d.wantWords("The host program keys the radio.")
	d.press("Test PTT")
	d.untilWords("nothing to test")
	d.field("RADIOPTT").entry.SetText("rigctld:" + radio.Address)
	d.press("Test PTT")
	d.untilWords("Did the radio transmit?")
	d.until("the radio to be unkeyed", func() bool {
		time.Sleep(10 * time.Millisecond) // the second that it is keyed for is by the wall clock
		return slices.Equal(radio.Told(), []string{"T 3", "T 0"})
	})
	d.wantWords("Heaviside keys the radio, by RIGCTLD")
	d.press("Test CAT")
	d.untilWords("it is on 14105.000 kHz")
}

func (d *desk) untilWords(words string) {
	d.t.Helper()
	d.until(words, func() bool { return strings.Contains(d.words(), words) })
}
