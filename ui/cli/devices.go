package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"text/tabwriter"

	"heaviside/rig"
	"heaviside/tnc/audio"
)

const devicesHelp = `Usage: heaviside devices

Lists the sound devices and serial ports. --capture and --playback take an ID, a name,
or any part of a name that no other device has. On Linux they take any ALSA name too.

Example:
  heaviside devices`

func (p Program) devices(_ context.Context, args []string) error {
	if err := parseAlone(p.newFlags(devicesHelp), args); err != nil {
		return err
	}
	return listDevices(p.Stdout, p.Sound.Devices)
}

func listDevices(out io.Writer, sound func(audio.Direction) ([]audio.Device, error)) error {
	var problems []error
	table := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	list := func(title string, rows []string, err error) {
		problems = append(problems, err)
		if len(rows) == 0 {
			rows = []string{"(none)"}
		}
		fmt.Fprintln(table, title)
		for _, row := range rows {
			fmt.Fprintln(table, "  "+row)
		}
	}
	for direction, title := range []string{audio.Capture: "Capture devices:", audio.Playback: "Playback devices:"} {
		devices, err := sound(audio.Direction(direction))
		var rows []string
		for _, d := range devices {
			row := fmt.Sprintf("%q\tID %s", d.Name, d.ID)
			if d.Default {
				row += "\t(default)"
			}
			rows = append(rows, row)
		}
		list(title, rows, err)
	}
	ports, err := rig.Ports()
	var rows []string
	for _, port := range ports {
		row := port.Name
		if port.Description != "" {
			row += "\t" + port.String()
		}
		rows = append(rows, row)
	}
	list("Serial ports:", rows, err)
	var keyers []string
	for _, chip := range rig.KeyingChips() {
		keyers = append(keyers, "CM108:"+chip.ID+"\tor CM108:"+chip.Path)
	}
	list("Sound chips that can key:", keyers, nil)
	problems = append(problems, table.Flush())
	return errors.Join(problems...)
}
