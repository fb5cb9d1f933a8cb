package rig

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

// News is something that has happened at the radio.
type News interface{ isNews() }

// The kinds of news.
type (
	// Keyed gives the outcome of Key. After a failure the radio is unkeyed again.
	Keyed struct{ Err error }
	// Overrun says that the watchdog has unkeyed the radio.
	Overrun struct{}
	// Health reports that a connection has failed, or with no error that it is back.
	Health struct{ Err error }
	// Warning reports a preset that the radio would not take.
	Warning struct{ Err error }
	// Dial reports a frequency that was not set through Apply.
	Dial struct{ Frequency Hertz }
	// Chatter is what the radio has sent, once Send has been used.
	Chatter struct{ Bytes Bytes }
)

func (Keyed) isNews()   {}
func (Overrun) isNews() {}
func (Health) isNews()  {}
func (Warning) isNews() {}
func (Dial) isNews()    {}
func (Chatter) isNews() {}

// Radio is safe for concurrent use. The zero value has no connections.
type Radio struct {
	mu                sync.Mutex
	given, config     Config        // as it came, and resolved
	keyer, controller *worker       // nil for none; they may be one
	server            *hamlibServer // nil unless we run one
	retired           <-chan struct{}
	state             state
	news              []News
	stuckBy           *Keying // how the radio was keyed, while it cannot be unkeyed
}

// mostNews bounds what a babbling radio can pile up.
const mostNews = 64

// Configure changes the connections, without waiting. The old ones are unkeyed and closed before the new are opened.
// The presets are made each time that the radio is reached.
func (r *Radio) Configure(c Config, presets []Change) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if c == r.given {
		if r.controller != nil {
			r.controller.presets.Store(&presets)
		}
		return
	}
	r.given, c = c, c.resolved()
	var health Health
	if r.stuckBy != nil && (r.config.Keying.Ours() || c.Keying.Ours()) {
		health.Err = errMayBeKeyed
	}
	r.retire(nil)
	after := r.retired
	if c.needsHamlib() {
		c, r.server = throughHamlib(c, r.retired, r.tell)
		after = r.server.ready
	}
	r.config, r.state, r.news = c, state{}, append(r.news, health)
	// A server takes two connections, so that keying never waits behind a question.
	shared := c.keyer().via == ByCAT && c.keyer() == c.controller()
	if at := c.controller(); at != (endpoint{}) {
		r.controller = newWorker(r, c, at, shared, c.Tunable(), presets, after)
	}
	if at := c.keyer(); shared {
		r.keyer = r.controller
	} else if at != (endpoint{}) {
		r.keyer = newWorker(r, c, at, true, false, nil, after)
	}
}

func (r *Radio) retire(why error) {
	before, workers, retired := r.retired, [...]*worker{r.keyer, r.controller}, make(chan struct{})
	server := r.server
	r.keyer, r.controller, r.server, r.retired = nil, nil, nil, retired
	for _, w := range workers {
		if w != nil {
			w.stop(why)
		}
	}
	go func() {
		defer close(retired)
		if server != nil {
			server.stopUnlessReady() // the workers wait for it
		}
		for _, w := range workers {
			if w != nil {
				<-w.done
			}
		}
		if server != nil { // only now, since they unkey through it
			server.stop()
			<-server.done
		}
		if before != nil {
			<-before
		}
	}()
}

// Close unkeys and disconnects. It gives up on a radio that does not answer.
func (r *Radio) Close() {
	r.mu.Lock()
	r.retire(errClosed)
	retired := r.retired
	r.given, r.config = Config{}, Config{}
	r.mu.Unlock()
	select {
	case <-retired:
	case <-time.After(4 * replyTime):
	}
}

// Key starts to key the radio, without waiting: Keyed follows. Whatever happens to the caller,
// the radio is unkeyed again after limit; in Heaviside's own program, whatever happens to the process too.
func (r *Radio) Key(limit time.Duration) {
	r.order(order{until: time.Now().Add(limit), outcome: func(err error) { r.tell(Keyed{err}) }})
}

// Unkey starts to unkey it, and keeps trying until that has worked.
func (r *Radio) Unkey() { r.order(order{}) }

// UnkeyWithin is Unkey, and waits up to limit for the first attempt.
func (r *Radio) UnkeyWithin(limit time.Duration) {
	tried := make(chan struct{})
	if r.order(order{outcome: func(error) { close(tried) }}) {
		select {
		case <-tried:
		case <-time.After(limit):
		}
	}
}

func (r *Radio) order(o order) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.keyer != nil {
		r.keyer.order(o)
	}
	return r.keyer != nil
}

// TestKeying keys the radio for a moment, and says whether that worked.
func (r *Radio) TestKeying(length time.Duration) error {
	outcome := make(chan error, 1)
	if !r.order(order{until: time.Now().Add(length), test: true, outcome: func(err error) { outcome <- err }}) {
		return errors.New("there is nothing to test, since Heaviside does not key the radio itself")
	}
	select {
	case err := <-outcome:
		return err
	case <-time.After(4 * replyTime):
		return errSilent
	}
}

// News returns what has happened since the last call.
func (r *Radio) News() []News {
	r.mu.Lock()
	defer r.mu.Unlock()
	news := r.news
	r.news = nil
	return news
}

func (r *Radio) tell(news News) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, chatter := news.(Chatter); !chatter || len(r.news) < mostNews {
		r.news = append(r.news, news)
	}
}

func (r *Radio) currentState() state {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.state
}

func (r *Radio) control(needsModel bool, job func(context.Context, *worker) error) error {
	r.mu.Lock()
	w := r.controller
	r.mu.Unlock()
	if w == nil || needsModel && !w.polls {
		return ErrNoControl
	}
	return w.do(func(ctx context.Context, w *worker) error {
		if needsModel {
			if err := w.find(ctx, true); err != nil {
				return err
			}
		}
		return job(ctx, w)
	})
}

// Apply makes a change, and waits for the radio to confirm it.
func (r *Radio) Apply(c Change) error {
	return r.control(true, func(ctx context.Context, w *worker) error { return w.apply(ctx, c) })
}

// Frequency asks the radio for its dial frequency.
func (r *Radio) Frequency() (f Hertz, err error) {
	err = r.control(true, func(ctx context.Context, w *worker) (err error) {
		f, err = w.driver.(tunable).frequency(ctx)
		return err
	})
	return f, err
}

// Send writes bytes to the control port as they are. From then on, what the radio sends comes as Chatter.
func (r *Radio) Send(command Bytes) error {
	return r.control(false, func(_ context.Context, w *worker) error {
		port, isSerial := w.driver.(*serialRadio)
		if !isSerial {
			return refusal{fmt.Errorf("bytes can be sent only to a serial port, not to %s", w.at.via)}
		}
		w.relaying, w.nextLook = true, time.Now().Add(pollEvery) // a poll would swallow the answer
		return port.send([]byte(command))
	})
}
