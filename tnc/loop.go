package tnc

import (
	"context"
	"sync"
	"time"
)

// watchEvery is how often the wall clock checks on the sound card.
const watchEvery = 200 * time.Millisecond

// Loop is the one goroutine that owns a Station. Everyone else goes through Do.
type Loop struct {
	station  *Station
	requests chan func(*Station)
	finished chan struct{} // only one request runs at a time, so one channel serves them all
	done     chan struct{}
	sound    sync.Mutex // held by whoever is opening the card
	bound    *bindings
}

// NewLoop takes a station over. Nothing happens until Run.
func NewLoop(station *Station) *Loop {
	return &Loop{
		station:  station,
		requests: make(chan func(*Station)),
		finished: make(chan struct{}),
		done:     make(chan struct{}),
		bound:    &bindings{},
	}
}

// Run works the station until ctx ends. However it returns, a panic included,
// the transmitter is off, or else the radio's Transmitter says that it may not be.
func (l *Loop) Run(ctx context.Context) {
	s := l.station
	s.loop = l
	defer close(l.done)
	defer func() {
		s.loop = nil
		if s.closed != nil {
			<-s.closed
		}
	}()
	defer s.recorders.configure(Settings{}, s.log)
	defer s.closeRadio()
	defer s.SetAside()
	defer s.Stop()
	watch := time.NewTicker(watchEvery)
	defer watch.Stop()
	for {
		var wake <-chan struct{}
		if s.card != nil {
			wake = s.card.Wake()
		}
		select {
		case <-ctx.Done():
			return
		case now := <-watch.C:
			simulated := s.card != nil && wake == nil // such a card keeps its own time
			if !simulated {
				s.watch(now)
			}
		case request := <-l.requests:
			s.stalls.note(time.Now())
			request(s)
			l.finished <- struct{}{}
		case <-wake:
		}
		s.stalls.note(time.Now())
		s.Step()
	}
}

// Do runs f on the station's goroutine and waits for it. It reports false if the loop has ended.
func (l *Loop) Do(f func(*Station)) bool {
	select {
	case l.requests <- f:
	case <-l.done:
		return false
	}
	select {
	case <-l.finished:
		return true
	case <-l.done:
		return false
	}
}

// Done is closed when Run has returned.
func (l *Loop) Done() <-chan struct{} { return l.done }

// Log is the station's log, which any goroutine may write to.
func (l *Loop) Log() *Log { return l.station.log }
