package tnc

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"heaviside/tnc/internal/inifile"
)

// document is a settings file that has been read.
type document struct{ *inifile.Text }

// apply goes through the lines twice, since one may allow what an earlier one says.
func (d document) apply(settings *Settings) (problems []error) {
	var entries []entry
	for _, line := range d.Lines {
		e := parseLine(line)
		entries = append(entries, e)
		_ = e.apply(settings) // reported below
	}
	last := map[string]int{}
	doubtful := map[string]bool{}
	for i, e := range entries {
		err := e.apply(settings)
		if err != nil {
			problems = append(problems, fmt.Errorf("line %d: %w", i+1, err))
		}
		saysSomething := e.key != "" && (err != nil || e.value != "")
		if !saysSomething {
			continue
		}
		before, seen := last[e.key]
		contradicts := seen && !strings.EqualFold(entries[before].value, e.value)
		if contradicts && err == nil {
			problem := fmt.Errorf("line %d: %s is on line %d too; this later one counts", i+1, e.key, before+1)
			problems = append(problems, problem)
		}
		last[e.key] = i
		delete(doubtful, e.key)
		if err != nil && limitsTransmitter(e.key) {
			doubtful[e.key] = true
		}
	}
	if len(doubtful) > 0 && settings.TransmitEnabled {
		settings.TransmitEnabled = false
		keys := strings.Join(slices.Sorted(maps.Keys(doubtful)), ", ")
		problem := fmt.Errorf("transmitting is turned off, since it is not clear what was meant for %s", keys)
		problems = append(problems, problem)
	}
	return problems
}

// It is the harmless groups and settings that are listed, so that a new setting starts on the safe side.
var (
	harmlessGroups   = []string{"Host", "Modem", "Panel", "Logs"}
	harmlessSettings = []string{"MYCALL", "MYAUX", "GRIDSQUARE", "MONITOR", "CAPTURE", "CAPTURECHANNEL", "WINMORPORT"}
)

// limitsTransmitter reports whether a setting, left at its default, might let out what its owner meant to prevent.
func limitsTransmitter(name string) bool {
	for _, group := range Groups {
		if slices.ContainsFunc(group.Settings, func(s Setting) bool { return s.Name == name }) {
			harmless := slices.Contains(harmlessGroups, group.Title) || slices.Contains(harmlessSettings, name)
			return !harmless
		}
	}
	return false
}

func checkFormat(value string) error {
	if value != strconv.Itoa(currentFormat) {
		return fmt.Errorf("%s = %.20q is not one that this version knows, so it will not change the file",
			formatKey, value)
	}
	return nil
}

// set changes the last line with that key, which is the one that counts, or else adds a line.
func (d document) set(name, value string) error {
	at := len(d.Lines)
	versioned := false
	rest := ""
	ending := "\n"
	for i, line := range d.Lines {
		if strings.HasSuffix(line, "\r\n") {
			ending = "\r\n"
		}
		switch e := parseLine(line); e.key {
		case name:
			at = i
			rest = e.rest
		case formatKey:
			if err := checkFormat(e.value); err != nil {
				return err
			}
			versioned = true
		}
	}
	line := name + " = " + value
	readsBack := func(line string) bool { return parseLine(line+rest).value == value }
	if strings.ContainsAny(value, `;#"'`) || !readsBack(line) {
		line = name + " = `" + value + "`"
	}
	if !readsBack(line) || strings.ContainsAny(value, "\r\n\x00") {
		return fmt.Errorf("%.60q cannot be written to a settings file", value)
	}
	fresh := at == len(d.Lines)
	if !fresh {
		d.Lines[at] = line + rest
	}
	if !versioned {
		d.Add(fmt.Sprintf("%s = %d", formatKey, currentFormat), ending)
	}
	if fresh {
		d.Add(line, ending)
	}
	return nil
}
