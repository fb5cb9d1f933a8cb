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
