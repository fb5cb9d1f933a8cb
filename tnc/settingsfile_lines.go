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
		if e.key != "" && (err != nil || e.value != "") {
			if before, seen := last[e.key]; seen && err == nil && !strings.EqualFold(entries[before].value, e.value) {
				problems = append(problems,
					fmt.Errorf("line %d: %s is on line %d too; this later one counts", i+1, e.key, before+1))
			}
			last[e.key] = i
			doubtful[e.key] = err != nil && limitsTransmitter(e.key)
		}
	}
	maps.DeleteFunc(doubtful, func(_ string, is bool) bool { return !is })
	if len(doubtful) > 0 && settings.TransmitEnabled {
		settings.TransmitEnabled = false
		problems = append(
			problems,
			fmt.Errorf("transmitting is turned off, since it is not clear what was meant for %s",
				strings.Join(slices.Sorted(maps.Keys(doubtful)), ", ")),
		)
	}
	return problems
}

// limitsTransmitter reports whether a setting, left at its default, might let out what its owner meant to prevent.
// It lists the harmless ones, so that a new setting starts on the safe side.
func limitsTransmitter(name string) bool {
	for _, group := range Groups {
		if slices.ContainsFunc(group.Settings, func(s Setting) bool { return s.Name == name }) {
			return !slices.Contains([]string{"Host", "Modem", "Panel", "Logs"}, group.Title) &&
				!slices.Contains(
					[]string{"MYCALL", "MYAUX", "GRIDSQUARE", "MONITOR", "CAPTURE", "CAPTURECHANNEL", "WINMORPORT"},
					name,
				)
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
			at, rest = i, e.rest
		case formatKey:
			if err := checkFormat(e.value); err != nil {
				return err
			}
			versioned = true
		}
	}
	line := name + " = " + value
	if strings.ContainsAny(value, `;#"'`) || parseLine(line+rest).value != value {
		line = name + " = `" + value + "`"
	}
	if parseLine(line+rest).value != value || strings.ContainsAny(value, "\r\n\x00") {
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
