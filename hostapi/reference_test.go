package hostapi

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"heaviside/hostapi/internal/hub"
	"heaviside/hostapi/internal/winmorhost"

	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
)

var update = flag.Bool("update", false, "rewrite the command reference")

func reference() string {
	var page strings.Builder
	page.WriteString("# Host commands\n\nGenerated from the program's tables by `make docs`. " +
		"[The host interface](host-interface.md) says how commands are framed and answered.\n\n" +
		"## Actions\n\n| Command | Takes | Does |\n|---|---|---|\n")
	names := func(name, alias string) string {
		return strings.TrimSuffix(fmt.Sprintf("`%s`, `%s`", name, alias), ", ``")
	}
	for _, c := range hub.Commands {
		fmt.Fprintf(&page, "| %s | %s | %s |\n", names(c.Name, c.Alias), c.Argument, c.Help)
	}
	page.WriteString(
		"\n## Under WINMOR\n\nOver TCP, [WINMOR's dialect](winmor.md#the-host-interface) has these, every setting, and `" +
			strings.Join(
				winmorhost.UsualCommands,
				"`, `",
			) + "`.\n\n| Command | Takes | Does |\n|---|---|---|\n",
	)
	for _, c := range winmorhost.Commands {
		fmt.Fprintf(&page, "| `%s` | %s | %s |\n", c.Name, c.Argument, c.Help)
	}
	for _, name := range slices.Sorted(maps.Keys(winmorhost.Spellings)) {
		fmt.Fprintf(&page, "| `%s` | [a value] | The setting %s. |\n", name, winmorhost.Spellings[name])
	}
	page.WriteString(
		"\n## Settings\n\nThe same names are the keys of the settings file. Hosts cannot change those marked local.\n",
	)
	for _, group := range tnc.Groups {
		fmt.Fprintf(&page, "\n### %s\n\n| Setting | Values | Default | Meaning |\n|---|---|---|---|\n", group.Title)
		for _, s := range group.Settings {
			help := s.Help
			if s.Local {
				help += " Local."
			}
			fmt.Fprintf(&page, "| %s | %s | %s | %s |\n", names(s.Name, s.Alias), s.Range, s.Default, help)
		}
	}
	return page.String()
}

func TestTheReferenceIsUpToDate(t *testing.T) {
	const name = "../docs/commands.md"
	if *update {
		ardoptest.Must(t, os.WriteFile(name, []byte(reference()), 0o666))
	}
	page, err := os.ReadFile(name)
	ardoptest.Must(t, err)
	if strings.ReplaceAll(string(page), "\r\n", "\n") != reference() {
		t.Error(`docs/commands.md is stale: run "make docs"`)
	}
}
