package hostapi

import (
	"strings"
	"testing"

	"heaviside/rig/rigtest"
)

func TestArdopcfsOwnCommandsAreTaken(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	host, keying := a.attach(t, "RADIOCTRL FALSE"), "RIGCTLD:"+rigtest.NewServer(t).Address
	for _, c := range [][2]string{
		{"SDFTENABLED", "SDFTENABLED FALSE"}, {"SDFTENABLED true", "SDFTENABLED now TRUE"}, {"SDFTENABLED", "SDFTENABLED TRUE"},
		{"INPUTNOISE 500", "INPUTNOISE now 500"}, {"INPUTNOISE -1", "FAULT Syntax Err"},
		{"PTTENABLED", "PTTENABLED FALSE"}, {"PTTENABLED TRUE", "FAULT PTTENABLED cannot be set to TRUE"}, {"RADIOPTT RESTORE", "FAULT"},
		{"RADIOPTT " + keying, "RADIOPTT now " + keying}, {"RADIOPTT RESTORE", "RADIOPTT now " + keying},
		{"PTTENABLED FALSE", "PTTENABLED now FALSE"}, {"RADIOPTT", "RADIOPTT HOST"},
		{"PTTENABLED TRUE", "PTTENABLED now TRUE"}, {"RADIOPTT", "RADIOPTT " + keying},
		{"RADIOPTT NONE", "RADIOPTT now HOST"},
		{"RADIOCTRLPORT COM99:38400", "RADIOCTRLPORT now COM99:38400"}, {"RADIOCTRLPORT NONE", "RADIOCTRLPORT now NONE"},
		{"RADIOCTRLPORT RESTORE", "RADIOCTRLPORT now COM99:38400"},
		{`RADIOPTTON T 1\n`, "RADIOPTTON now 5420310A"}, {"RADIOPTTON NONE", "RADIOPTTON now"},
	} {
		if got := host.ask(c[0]); !strings.HasPrefix(got, c[1]) {
			t.Errorf("%s gives %q", c[0], got)
		}
	}
}
