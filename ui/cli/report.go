package cli

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"time"

	"heaviside/rig"
	"heaviside/tnc"
)

// Report is all that someone who helps with a fault would ask for:
// the version, the settings, the devices and the end of the log.
func (v View) Report() string {
	var text strings.Builder
	var settings tnc.Settings
	var status tnc.Status
	v.Loop.Do(func(s *tnc.Station) {
		settings = s.Settings()
		status = s.Status()
	})
	now := time.Now().UTC().Format(time.DateTime + " MST")
	fmt.Fprintf(&text, "Heaviside %s on %s/%s, %s\n", tnc.Version, runtime.GOOS, runtime.GOARCH, now)
	fmt.Fprintf(&text, "State %v; input %.0f dB; ", status.State, status.Input.Peak)
	fmt.Fprintf(&text, "%d gaps; %v of audio lost\n", status.Underruns, status.LostAudio)
	troubles := append([]error{status.Trouble, status.RadioTrouble, status.LogTrouble}, v.Problems...)
	for _, trouble := range troubles {
		if trouble != nil {
			fmt.Fprintln(&text, "Trouble:", trouble)
		}
	}
	fmt.Fprintf(&text, "\nSettings (%s); * marks a change from the default\n", v.File)
	defaults := tnc.DefaultSettings()
	for _, setting := range tnc.Table {
		value := setting.Get(&settings)
		changed := " "
		if value != setting.Get(&defaults) {
			changed = "*"
		}
		fmt.Fprintf(&text, "%s %s = %s\n", changed, setting.Name, value)
	}
	fmt.Fprintln(&text)
	if err := listDevices(&text, v.Loop.Devices); err != nil {
		fmt.Fprintln(&text, "Trouble:", err)
	}
	_, noHamlib := rig.HamlibRadios()
	fmt.Fprintf(&text, "Hamlib is installed: %t\n", noHamlib == nil)
	fmt.Fprintf(&text, "\nThe end of the log\n%s", tail(v.Loop.Log().File()))
	return text.String()
}

// tail is the end of a file, in whole lines.
func tail(name string) string {
	const most = 100 << 10 // bytes
	file, err := os.Open(name)
	if err != nil {
		return "There is no log file.\n"
	}
	defer file.Close()
	size, _ := file.Seek(0, io.SeekEnd) // reading fails too if this does
	end, err := io.ReadAll(io.NewSectionReader(file, max(size-most, 0), most))
	if err != nil {
		return err.Error() + "\n"
	}
	if size > most {
		_, whole, _ := strings.Cut(string(end), "\n")
		return whole
	}
	return string(end)
}
