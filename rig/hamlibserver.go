package rig

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

const (
	// startTime is how long rigctld has to open the radio and give its frequency.
	startTime = 6 * time.Second
	// restartPause follows its end.
	restartPause = time.Second
	// searchPause leaves a silent radio alone between searches, since opening a port pulses its lines.
	searchPause = 15 * time.Second
)

// hamlibServer keeps a rigctld of our own running, on loopback. A nil one stands for any other endpoint.
type hamlibServer struct {
	machine machine
	config  Config // as it was given
	address string
	rates   []int // to try
	tell    func(News)
	// mayBeKeyed reports whether it is needed for unkeying. Then it is started at once, and never given up.
	mayBeKeyed func() bool

	ready, done chan struct{} // once it answers or has failed to; and once it has been stopped
	stop        context.CancelFunc

	mu        sync.Mutex
	latest    hamlibLaunch
	found     bool  // the radio has answered at the latest rate
	failure   error // why none is running
	hangWatch hangWatch
}

// startHamlib starts the server once the connections before it have closed.
func startHamlib(m machine, c Config, after <-chan struct{}, tell func(News), mayBeKeyed func() bool) *hamlibServer {
	s := &hamlibServer{machine: m, config: c, rates: c.Model.hamlib.rates(), tell: tell, mayBeKeyed: mayBeKeyed}
	if c.Baud != 0 {
		s.rates = []int{c.Baud}
	}
	s.latest = newHamlibLaunch(c, m.freeAddress())
	s.latest.Baud = s.rates[0]
	s.begin(func(ctx context.Context) {
		<-after
		s.run(ctx)
	})
	return s
}

// resumeHamlib is for the guardian. It keeps the parent's rigctld, if there is one, for as long as that works.
func resumeHamlib(m machine, launch hamlibLaunch, parents *process) *hamlibServer {
	s := &hamlibServer{
		machine:    m,
		rates:      []int{launch.Baud},
		tell:       func(News) {},
		mayBeKeyed: func() bool { return true },
		latest:     launch,
		found:      true,
	}
	s.begin(func(ctx context.Context) {
		if parents != nil {
			s.keepWhileItWorks(ctx, *parents)
		}
		s.run(ctx)
	})
	return s
}

func (s *hamlibServer) begin(work func(context.Context)) {
	var ctx context.Context
	ctx, s.stop = context.WithCancel(context.Background())
	s.address = s.latest.Address
	s.ready = make(chan struct{})
	s.done = make(chan struct{})
	go func() {
		defer close(s.done)
		work(ctx)
	}()
}

func (s *hamlibServer) keepWhileItWorks(ctx context.Context, p process) {
	probe, err := s.machine.dial(ctx, s.address)
	if err == nil {
		_ = probe.Close() // it was never used
		_ = s.watch(ctx, p)
	}
	if ctx.Err() == nil {
		p.kill()
	}
}

// route is the configuration that reaches the radio through the server.
func (s *hamlibServer) route() Config {
	c := s.config
	if c.Keying.byLine() && c.Keying.Where == c.Port { // only one program can have the port
		c.Keying = Keying{Method: ByCAT}
	}
	c.Model = rigctldModel
	c.Port = s.address
	return c
}

func (s *hamlibServer) stopUnlessReady() {
	if isOpen(s.ready) {
		s.stop()
	}
}

func (s *hamlibServer) stopAndWait() {
	s.stop()
	<-s.done
}

func (s *hamlibServer) launch() hamlibLaunch {
	if s == nil {
		return hamlibLaunch{}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.latest
}

// trouble is why there is no server to connect to. It says more than the refused connection would.
func (s *hamlibServer) trouble() error {
	if s == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.failure
}

var errNotFound = refusef("%w to rigctld; check that it is on, the port and the baud rate", errSilent)

// objectionToKeying keeps a command to key from a server that may be about to be given up.
func (s *hamlibServer) objectionToKeying() error {
	if s == nil || s.hasFound() {
		return nil
	}
	return errNotFound
}

func (s *hamlibServer) hasFound() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.found
}

func (s *hamlibServer) update(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
}

func (s *hamlibServer) run(ctx context.Context) {
	ready := sync.OnceFunc(func() { close(s.ready) })
	defer ready()
	var reminders reminder
	tried := 0
	for ctx.Err() == nil {
		err := s.serve(ctx, func() {
			reminders = reminder{}
			ready()
			s.tell(Health{})
		})
		pause := restartPause
		if errors.Is(err, errNotFound) {
			tried++
			next := tried % len(s.rates)
			s.update(func() { s.latest.Baud = s.rates[next] })
			if next != 0 {
				continue
			}
			pause = searchPause
		}
		s.update(func() { s.failure = err })
		ready()
		if ctx.Err() == nil && reminders.isDue(err) {
			reminders.note(err)
			s.tell(Health{err})
		}
		s.pause(ctx, pause)
	}
}

// reminder repeats a lasting failure ever more seldom, for a host that has attached since.
type reminder struct {
	cause string
	last  time.Time
	gap   time.Duration
}

func (r *reminder) isDue(failure error) bool {
	return failure.Error() != r.cause || time.Since(r.last) >= r.gap
}

func (r *reminder) note(failure error) {
	const longestGap = 10 * time.Minute
	if failure.Error() != r.cause {
		r.gap = 0
	}
	r.cause = failure.Error()
	r.last = time.Now()
	r.gap = min(max(2*r.gap, restartPause), longestGap)
}

func (s *hamlibServer) pause(ctx context.Context, length time.Duration) {
	end := time.Now().Add(length)
	for rest(ctx, busyTime) == nil {
		if s.mayBeKeyed() || !time.Now().Before(end) {
			return
		}
	}
}

// serve runs rigctld until it ends or hangs, or gives it up if the radio does not answer. It always returns an error.
func (s *hamlibServer) serve(ctx context.Context, onAnswer func()) error {
	p, err := s.launch().start(s.machine)
	if err != nil {
		return err
	}
	duty := stopping.Post(s.machine.guardian(), p.id())
	defer duty.Release()
	defer p.kill()
	s.update(func() { s.failure = nil })

	// No question may go ahead of an unkeying, if the rate is known.
	if !s.hasFound() || !s.mayBeKeyed() {
		s.update(func() { s.found = false })
		answered := s.probeRadio(ctx, p)
		if !answered && isOpen(p.ended()) {
			return errNotFound
		}
	}
	if isOpen(p.ended()) {
		s.update(func() { s.found = true })
		onAnswer()
	}
	return s.watch(ctx, p)
}

// probeRadio asks for the frequency, as soon as the server takes a connection.
func (s *hamlibServer) probeRadio(ctx context.Context, p process) (answered bool) {
	ctx, cancel := context.WithTimeout(ctx, startTime)
	defer cancel()
	probe := connection{machine: s.machine, at: endpoint{ByRigctld, s.address}, changed: func() {}}
	defer probe.disconnect()
	for isOpen(p.ended()) && rest(ctx, busyTime) == nil {
		if probe.connect(ctx) == nil {
			_, err := probe.driver.(tunable).frequency(ctx)
			return err == nil
		}
	}
	return false
}

// watch returns once the process has ended or hung, or is no longer wanted.
func (s *hamlibServer) watch(ctx context.Context, p process) error {
	s.update(s.hangWatch.restart)
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-p.ended():
			return fmt.Errorf("rigctld has stopped: %w", p.lastWords())
		case <-time.After(hangTick):
			if s.tickHangWatch(p) {
				return errors.New("rigctld has hung, so another is being started")
			}
		}
	}
}
