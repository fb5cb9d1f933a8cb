package cli

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"heaviside/hostapi"
	"heaviside/protocol"
	"heaviside/tnc"
)

// closingTime is how long CLOSE lets a link take to end in order.
const closingTime = 8 * time.Second

// service is a station to offer to hosts and the panel.
type service struct {
	loop      *tnc.Loop
	run       func(context.Context) // works the loop
	start     func(*tnc.Station)
	attaching func() // a host is coming; may be nil
	caption   string
}

// serve runs a station until ctx ends, a host sends CLOSE or the window is closed.
func (p Program) serve(ctx context.Context, l launch, s service) error {
	address, err := l.address()
	if err != nil {
		return err
	}
	ports, err := hostapi.Listen(address)
	if err != nil {
		return err
	}
	defer ports.Close()

	var running sync.WaitGroup
	defer running.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	running.Go(func() { s.run(ctx) })

	reveal := make(chan bool, 1)
	hub := hostapi.NewHub(s.loop, hostapi.Hooks{
		Attaching: s.attaching,
		Quit:      sync.OnceFunc(func() { running.Go(func() { closeLink(ctx, s.loop); stop() }) }),
		ShowPanel: func(shown bool) {
			select {
			case <-reveal: // only the latest request counts
			default:
			}
			reveal <- shown
		},
	})
	s.loop.Do(s.start)
	for command := range strings.SplitSeq(strings.Join(l.commands, ";"), ";") {
		if _, err := hub.Command(command); err != nil && ctx.Err() == nil {
			return usagef("-H %q: %v", command, err)
		}
	}
	running.Go(func() { ports.Serve(hub) })
	log := s.loop.Log()
	log.Info("listening for hosts", "version", tnc.Version, "commands", address, "data", address.Port()+1)
	if !address.Addr().IsLoopback() {
		log.Warn("anyone who can reach this address can key the transmitter", "address", address)
	}

	if missing := p.Desktop.Missing(); l.headless || missing != nil {
		if !l.headless {
			log.Warn("running without a window", "cause", missing)
		}
		<-ctx.Done()
		return nil
	}
	caption := strings.TrimSpace(fmt.Sprintf("%s port %d", s.caption, address.Port()))
	p.Desktop.Show(ctx, View{Loop: s.loop, Hub: hub, Caption: caption, Hidden: l.hidden, Reveal: reveal})
	return nil
}

// closeLink returns once any link has ended and been identified, or closingTime has passed.
func closeLink(ctx context.Context, loop *tnc.Loop) {
	ctx, done := context.WithTimeout(ctx, closingTime)
	defer done()
	loop.Do(func(s *tnc.Station) {
		if s.Withdraw(); !s.State().Linked() {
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

// alerting also shows a failure to someone who double-clicked, and would never see the terminal.
func (p Program) alerting(l launch, err error) error {
	if file, isFile := p.Stderr.(*os.File); err != nil && !l.headless && !l.hidden && p.Desktop.Missing() == nil {
		if !isFile || !term.IsTerminal(int(file.Fd())) {
			p.Desktop.Alert(err)
		}
	}
	return err
}
