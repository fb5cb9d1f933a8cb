package cli

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"heaviside/protocol/ardop/ardoptest"
)

var update = flag.Bool("update", false, "write the manual page again")

const manualsEnd = `.SH FILES
.TP
.I ~/.config/heaviside/heaviside.ini
The settings, as lines of NAME = value. Flags win over them.
.TP
.I ~/.cache/heaviside/
Logs and recordings.
.TP
.I heaviside@USER.service
The systemd unit that runs it with no window, under that user's settings.
.SH EXIT STATUS
0 on success, 1 on a failure, and 2 for a mistake on the command line.
.SH SEE ALSO
.BR pat\-winlink (1),
.BR rigctld (1)
.PP
The full manual starts at
.IR /usr/share/doc/heaviside/README.md .
`

// manualPage is --help in roff.
func manualPage() string {
	var page strings.Builder
	roff := strings.NewReplacer(`\`, `\e`, "-", `\-`).Replace
	about, rest, _ := strings.Cut(stationHelp, "\n\nUsage:\n")
	forms, example, _ := strings.Cut(rest, "\n\nExample:\n")
	page.WriteString(
		".\\\" \"make docs\" writes this from the program's own help.\n.TH HEAVISIDE 1 \"\" Heaviside\n.nh\n.ad l\n" +
			".SH NAME\nheaviside \\- sound\\-card modem for ARDOP and WINMOR\n.SH SYNOPSIS\n",
	)
	for line := range strings.Lines(forms) {
		form, does, _ := strings.Cut(strings.TrimSpace(line), "  ")
		fmt.Fprintf(&page, ".TP\n.B %s\n%s\n", roff(form), roff(strings.TrimSpace(does)))
	}
	fmt.Fprintf(
		&page,
		".SH DESCRIPTION\n%s\nHost programs such as Pat reach it on TCP port 8515.\nEach command lists its own flags with \\-\\-help.\n.SH OPTIONS\n",
		roff(about),
	)
	flags := Program{}.newFlags("")
	new(stationLaunch).declare(flags)
	flags.VisitAll(func(f *pflag.Flag) {
		value, usage := pflag.UnquoteUsage(f)
		if names := "--" + f.Name; !f.Hidden {
			if f.Shorthand != "" {
				names = "-" + f.Shorthand + ", " + names
			}
			fmt.Fprintf(&page, ".TP\n\\fB%s\\fI %s\\fR\n%s\n", roff(names), value, roff(usage))
		}
	})
	return page.String() + ".SH EXAMPLE\n" + roff(strings.TrimSpace(example)) + "\n" + manualsEnd
}

func TestTheManualPageIsUpToDate(t *testing.T) {
	const name = "../../assets/linux/heaviside.1"
	if *update {
		ardoptest.Must(t, os.WriteFile(name, []byte(manualPage()), 0o666))
	}
	page, err := os.ReadFile(name)
	ardoptest.Must(t, err)
	if strings.ReplaceAll(string(page), "\r\n", "\n") != manualPage() {
		t.Error(`assets/linux/heaviside.1 is stale: run "make docs"`)
	}
}
