package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"heaviside/rig/guardian"
	"heaviside/tnc"
	"heaviside/tnc/audio"
	"heaviside/ui/internal/app"
	"heaviside/ui/internal/instance"
)

const stationHelp = "" +
	`Heaviside is a sound-card modem for ARDOP, which carries Winlink e-mail over HF radio, and for WINMOR.
Two Heavisides change by themselves to a faster mode, Kennelly, unless FASTMODE is OFF.

Usage:
  heaviside [flags]                          run the TNC
  heaviside PORT CAPTURE PLAYBACK [flags]    the same, as ardopcf is launched
  heaviside TCPIP PORT ADDRESS [flags]       the same but hidden, as host programs launch ARDOP_Win
  heaviside SERIAL PORT BAUD [flags]         hidden, with hosts on a serial port too
  heaviside BLUETOOTH DEVICE [flags]         the same, on the port of a paired device
  heaviside demo                             try it with no radio
  heaviside devices                          list sound devices and serial ports
  heaviside decode FILE...                   list the frames in recordings
  heaviside encode --frame NAME -o FILE      write one frame as audio
  heaviside bench                            measure it on simulated paths

Example:
  heaviside --capture USB --playback USB -H "MYCALL N0CALL;DRIVELEVEL 80"`

func (p Program) station(ctx context.Context, args []string) error {
	var l stationLaunch
	flags := p.newFlags(stationHelp)
	l.declare(flags)
	if err := parse(flags, asGetopt(args)); err != nil {
		return err
	}
	if l.version {
		_, err := fmt.Fprintln(p.Stdout, "heaviside", tnc.Version)
		return err
	}
	if l.decodeFiles != nil {
		return p.decode(ctx, append([]string{"--"}, l.decodeFiles...))
	}
	if listsKeyers(l.ptt) {
		return p.devices(ctx, nil)
	}
	l.bare = len(args) == 0
	if err := l.readWords(flags.Args()); err != nil {
		return err
	}
	err := p.runStation(ctx, l)
	return p.alerting(ctx, l.launch, err)
}

var errSharedSettings = errors.New("another copy of Heaviside is running on this settings file, " +
	"so what is saved in one is the other's too at its next start; give each its own with --config")

func (p Program) runStation(ctx context.Context, l stationLaunch) error {
	l.makePathsAbsolute()
	settings := tnc.DefaultSettings()
	file := settingsFile(l.config)
	problems, err := file.Load(&settings)
	firstRun := errors.Is(err, fs.ErrNotExist)
	switch {
	case firstRun && l.config != "":
		fmt.Fprintf(p.Stderr, "heaviside: %s does not exist yet; using the default settings\n", file)
	case err != nil && !firstRun:
		return err
	}
	for _, problem := range problems {
		fmt.Fprintf(p.Stderr, "heaviside: %s: %v\n", file, problem)
	}
	if err := override(&settings, l.overrides()); err != nil {
		return err
	}
	if cache, err := os.UserCacheDir(); err == nil && l.logFolder == "" {
		l.logFolder = filepath.Join(cache, "heaviside")
	}
	if l.bare {
		if answered := instance.Summon(settings.Host().Port()); answered {
			fmt.Fprintln(p.Stderr, "heaviside: it is running already, and has been asked to show itself")
			return nil
		}
	}
	console := l.openConsole(p.Stderr)
	log := tnc.NewLog(console, l.logFolder, fmt.Sprintf("heaviside-%d", settings.Host().Port()))
	defer log.Close()
	l.completeWiring(&settings, p.Sound)
	for _, notice := range l.notices {
		log.Warn(notice)
	}
	release, shared := file.Claim()
	defer release()
	var warning error
	if shared {
		warning = errSharedSettings
		log.Warn(warning.Error(), "file", file)
	}
	guardian.Prepare(func(err error) { log.Warn(err.Error()) })
	station := tnc.NewStation(tnc.Parts{Seed: rand.Uint64(), Sound: p.Sound, Settings: settings, Log: log})
	loop := tnc.NewLoop(station)
	return p.serve(ctx, l.launch, app.Service{
		Loop:     loop,
		Run:      loop.Run,
		Host:     settings.Host(),
		File:     file,
		Problems: problems,
		Warning:  warning,
		FirstRun: firstRun,
		Start:    func() { startSound(ctx, loop, log) },
	})
}

// startSound only logs a failure, since an offline station still serves its hosts and the panel.
func startSound(ctx context.Context, loop *tnc.Loop, log *tnc.Log) {
	err := loop.Start()
	switch {
	case errors.Is(err, audio.ErrNotChosen):
		log.Warn(`offline: choose the radio's sound devices with --capture and --playback; ` +
			`"heaviside devices" lists them`)
	case err != nil && ctx.Err() == nil:
		log.Error("offline until the sound card can be opened", "cause", err)
	}
}

// makePathsAbsolute comes before the window, since on macOS opening that changes the working folder.
func (l *stationLaunch) makePathsAbsolute() {
	l.config = absolute(l.config)
	l.logFolder = absolute(l.logFolder)
	kind, link, _ := strings.Cut(l.serial, ":")
	if strings.EqualFold(kind, "PTY") {
		l.serial = kind + ":" + absolute(link)
	}
}

func absolute(path string) string {
	full, err := filepath.Abs(path)
	if path == "" || err != nil {
		return path
	}
	return full
}

// openConsole returns where the log goes besides its file.
func (l *stationLaunch) openConsole(terminal io.Writer) io.Writer {
	if l.syslog {
		system, err := openSyslog()
		if err == nil {
			return system
		}
		l.notice("--syslog is ignored: " + err.Error())
	}
	return terminal
}

// settingsFile is the one named, or else the user's own. A service account may have no home, and so none.
func settingsFile(name string) tnc.SettingsFile {
	if folder, err := os.UserConfigDir(); err == nil && name == "" {
		name = filepath.Join(folder, "heaviside", "heaviside.ini")
	}
	return tnc.SettingsFile(name)
}
