// Package app assembles the running program: a station, its hosts, the web page and the panel.
package app

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	"heaviside/hostapi"
	"heaviside/protocol"
	"heaviside/tnc"
	"heaviside/ui/internal/instance"
	"heaviside/ui/internal/suspend"
)

// closingTime is how long CLOSE lets a link take to end in order.
const closingTime = 8 * time.Second

// Service is a station to offer to hosts and the panel.
type Service struct {
	Loop     *tnc.Loop
	Run      func(context.Context) // works the loop
	Start    func()
	Approach func() // someone wants the station; may be nil
	Host     netip.AddrPort

	Demo     bool
	File     tnc.SettingsFile // where the panel's choices are kept; empty for nowhere
	Problems []error          // in that file
	Warning  error
	FirstRun bool
}

// Launch is what the command line has asked for.
type Launch struct {
	Commands []string // host commands, to run first
	Hidden   bool
	// Show runs the panel until the context ends or it is closed. It is nil for no panel.
	Show func(context.Context, View)
}

// CommandError is the failure of one of a Launch's commands.
type CommandError struct {
	Command string
	Cause   error
}

func (e CommandError) Error() string { return fmt.Sprintf("-H %q: %v", e.Command, e.Cause) }

// LeftKeyedError ends a station whose radio has not said that it is unkeyed.
type LeftKeyedError struct{ error }

// Serve runs a station until ctx ends, a host sends CLOSE or the window is closed.
func Serve(ctx context.Context, l Launch, s Service) (err error) {
	ports, err := hostapi.Listen(s.Host)
	if err != nil {
		return err
	}
	defer ports.Close()

	var running sync.WaitGroup
	var crash error
	defer func() {
		running.Wait()
		if crash != nil {
			s.Loop.Log().Error("ended by a fault of Heaviside's own", "cause", crash)
			err = crash
		}
		stuck := s.Loop.Radio().Transmitter().Trouble
		if stuck != nil {
			err = errors.Join(err, LeftKeyedError{stuck})
		}
	}()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	running.Go(func() {
		// Left to end the process, a panic would not wait for hosts to be sent PTT FALSE.
		defer func() {
			if cause := recover(); cause != nil {
				crash = fmt.Errorf("the station has failed: %v\n\n%s", cause, debug.Stack())
				stop()
			}
		}()
		s.Run(ctx)
	})

	reveal := make(chan bool, 1)
	closeInOrder := func() {
		closeLink(ctx, s.Loop)
		stop()
	}
	hub := hostapi.NewHub(s.Loop, hostapi.Hooks{
		Approach: s.Approach,
		Quit:     sync.OnceFunc(func() { running.Go(closeInOrder) }),
		ShowPanel: func(shown bool) {
			select {
			case <-reveal: // only the latest request counts
			default:
			}
			reveal <- shown
		},
	})
	go suspend.Watch(ctx, suspend.Hooks{Hold: s.Loop.Hold, Quit: stop})
	s.Start()
	err = runCommands(hub, s.Loop.Log(), l.Commands)
	if err != nil && ctx.Err() == nil {
		return err
	}
	running.Go(func() { ports.Serve(hub) })
	running.Go(hub.ServeSerial)
	view := View{
		Loop:     s.Loop,
		Hub:      hub,
		Ports:    ports,
		File:     s.File,
		Problems: s.Problems,
		Warning:  s.Warning,
		Demo:     s.Demo,
		FirstRun: s.FirstRun,
		Hidden:   l.Hidden,
		Reveal:   reveal,
	}
	stopWeb := view.serveWeb()
	defer stopWeb()
	if l.Show == nil {
		<-ctx.Done()
		return nil
	}
	var stopListening func()
	view.Summoned, stopListening = instance.Listen(s.Host.Port())
	defer stopListening()
	l.Show(ctx, view)
	return nil
}

func runCommands(hub *hostapi.Hub, log *tnc.Log, commands []string) error {
	for command := range strings.SplitSeq(strings.Join(commands, ";"), ";") {
		_, err := hub.Command(command)
		if errors.Is(err, errors.ErrUnsupported) {
			log.Warn("ignored a command of -H", "cause", err)
		} else if err != nil {
			return CommandError{command, err}
		}
	}
	return nil
}

// closeLink returns once any link has ended and been identified, or closingTime has passed.
func closeLink(ctx context.Context, loop *tnc.Loop) {
	ctx, done := context.WithTimeout(ctx, closingTime)
	defer done()
	loop.Do(func(s *tnc.Station) {
		s.Withdraw()
		if !s.State().Linked() {
			done()
		}
		identified := false
		s.Observe(func(event protocol.Event) {
			switch e := event.(type) {
			case protocol.Identified:
				if e.Own && !s.State().Linked() {
					identified = true
				}
			case protocol.PTTChanged:
				if identified && !e.Keyed {
					done()
				}
			}
		})
	})
	<-ctx.Done()
}
