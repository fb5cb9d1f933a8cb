package cli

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

// service is a station to offer to hosts and the panel.
type service struct {
	loop     *tnc.Loop
	run      func(context.Context) // works the loop
	start    func()
	approach func() // someone wants the station; may be nil
	host     netip.AddrPort

	demo     bool
	file     tnc.SettingsFile // where the panel's choices are kept; empty for nowhere
	problems []error          // in that file
	warning  error
	firstRun bool
}

// leftKeyedError ends a station whose radio has not said that it is unkeyed.
type leftKeyedError struct{ error }

// serve runs a station until ctx ends, a host sends CLOSE or the window is closed.
func (p Program) serve(ctx context.Context, l launch, s service) (err error) {
	ports, err := hostapi.Listen(s.host)
	if err != nil {
		return err
	}
	defer ports.Close()

	var running sync.WaitGroup
	var crash error
	defer func() {
		running.Wait()
		if crash != nil {
			s.loop.Log().Error("ended by a fault of Heaviside's own", "cause", crash)
			err = crash
		}
		stuck := s.loop.Radio().Transmitter().Trouble
		if stuck != nil {
			err = errors.Join(err, leftKeyedError{stuck})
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
		s.run(ctx)
	})

	reveal := make(chan bool, 1)
	hub := hostapi.NewHub(s.loop, hostapi.Hooks{
		Approach: s.approach,
		Quit:     sync.OnceFunc(func() { running.Go(func() { closeLink(ctx, s.loop); stop() }) }),
		ShowPanel: func(shown bool) {
			select {
			case <-reveal: // only the latest request counts
			default:
			}
			reveal <- shown
		},
	})
	go suspend.Watch(ctx, suspend.Hooks{Hold: s.loop.Hold, Quit: stop})
	s.start()
	for command := range strings.SplitSeq(strings.Join(l.commands, ";"), ";") {
		if _, err := hub.Command(command); errors.Is(err, errors.ErrUnsupported) {
			s.loop.Log().Warn("ignored a command of -H", "cause", err)
		} else if err != nil && ctx.Err() == nil {
			return usagef("-H %q: %v", command, err)
		}
	}
	running.Go(func() { ports.Serve(hub) })
	running.Go(hub.ServeSerial)
	view := View{
		Loop: s.loop, Hub: hub, Ports: ports, File: s.file, Problems: s.problems, Warning: s.warning,
		Demo: s.demo, FirstRun: s.firstRun, Hidden: l.hidden, Reveal: reveal,
	}
	defer view.serveWeb()()
	if l.headless {
		<-ctx.Done()
		return nil
	}
	var stopListening func()
	view.Summoned, stopListening = instance.Listen(s.host.Port())
	defer stopListening()
	probed := make(chan error, 1)
	go func() { probed <- p.Desktop.Missing() }() // a display that hangs must not hold up our end
	select {
	case <-ctx.Done():
	case missing := <-probed:
		if missing != nil {
			p.runUnseen(ctx, view, s.host, missing)
		} else {
			p.Desktop.Show(ctx, view)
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
			id, isID := event.(protocol.Identified)
			identified = identified || isID && id.Own && !s.State().Linked()
			if ptt, isPTT := event.(protocol.PTTChanged); identified && isPTT && !ptt.Keyed {
				done()
			}
		})
	})
	<-ctx.Done()
}
