package rig

import (
	"context"
	"errors"
	"sync"
	"time"
)

// Radio is safe for concurrent use. The zero value has no connections.
type Radio struct {
	mu                sync.Mutex
	machine           machine       // nil for the real one
	given, config     Config        // as it came, and resolved
	keyer, controller *worker       // nil for none; they may be one
	server            *hamlibServer // nil unless we run one
	retired           <-chan struct{}
	state             state
	transmitter       transmitter
	swrWatchEnds      time.Time
	news              []News
}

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
	if r.machine == nil {
		r.machine = computer{}
	}
	r.given = c
	c = c.resolved()
	next := c.Keying
	r.retire(nil, func() { r.handOver(next) })
	after := r.retired
	if c.needsHamlib() {
		r.server = startHamlib(r.machine, c, r.retired, r.tell, r.isUnconfirmed)
		c = r.server.route()
		after = r.server.ready
	}
	r.config = c
	r.state = state{}
	r.news = append(r.news, Health{r.transmitter.trouble})

	// One connection does both where it can, since many servers take only one.
	if c.keyer() != (endpoint{}) {
		r.keyer = r.newWorker(c.keyer())
		r.keyer.keys = true
	}
	switch {
	case c.controller() == endpoint{}:
	case c.controller() == c.keyer():
		r.controller = r.keyer
	default:
		r.controller = r.newWorker(c.controller())
	}
	if r.controller != nil {
		r.controller.tunes = c.Tunable()
		r.controller.presets.Store(&presets)
	}
	for _, w := range r.workers() {
		go w.runAfter(after)
	}
}

func (r *Radio) workers() (all []*worker) {
	if r.keyer != nil {
		all = append(all, r.keyer)
	}
	if r.controller != nil && r.controller != r.keyer {
		all = append(all, r.controller)
	}
	return all
}

// retire ends the connections in the background, and then calls then.
func (r *Radio) retire(why error, then func()) {
	before := r.retired
	workers := r.workers()
	server := r.server
	retired := make(chan struct{})
	r.keyer = nil
	r.controller = nil
	r.server = nil
	r.retired = retired
	r.transmitter.wanted = 0
	for _, w := range workers {
		w.stop(why)
	}
	go func() {
		defer close(retired)
		if server != nil {
			server.stopUnlessReady() // the workers wait for it
		}
		for _, w := range workers {
			<-w.done
		}
		if server != nil { // only now, since they unkey through it
			server.stopAndWait()
		}
		if before != nil {
			<-before
		}
		then()
	}()
}

// Close unkeys and disconnects. It gives up on a radio that does not answer, and Transmitter then says so.
func (r *Radio) Close() {
	r.mu.Lock()
	r.retire(errClosed, func() {})
	retired := r.retired
	r.given = Config{}
	r.config = Config{}
	r.mu.Unlock()
	select {
	case <-retired:
	case <-time.After(closingTime + 2*replyTime):
	}
	r.noteStuck(errSilent)
}

// Key starts to key the radio, without waiting: Keyed follows. Whatever happens to the caller,
// the radio is unkeyed again after limit; in Heaviside's own program, whatever happens to the process too.
// Where a host or VOX does the keying, it only notes that the radio is transmitting, until Unkey.
func (r *Radio) Key(limit time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.key(limit)
}

// TryKey is Key, unless the radio is being retuned or switched just now.
func (r *Radio) TryKey(limit time.Duration) (taken bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.transmitter.changes > 0 {
		return false
	}
	r.key(limit)
	return true
}

func (r *Radio) key(limit time.Duration) {
	report := func(err error) {
		if !errors.Is(err, errWithdrawn) {
			r.tell(Keyed{err})
		}
	}
	r.orderToKey(order{until: time.Now().Add(limit), outcome: report})
}

func (r *Radio) orderToKey(o order) orderID {
	r.transmitter.lastOrder++
	o.id = r.transmitter.lastOrder
	r.transmitter.wanted = o.id
	r.swrWatchEnds = time.Time{}
	if r.keyer != nil {
		r.keyer.order(o)
	}
	return o.id
}

// Unkey starts to unkey it, and keeps trying until that has worked.
func (r *Radio) Unkey() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.transmitter.wanted = 0
	if r.keyer != nil {
		r.keyer.order(order{})
	}
}

// UnkeyWithin is Unkey, and waits up to limit for the radio to confirm, or to be found stuck.
func (r *Radio) UnkeyWithin(limit time.Duration) {
	const lookEvery = 5 * time.Millisecond
	r.Unkey()
	giveUp := time.Now().Add(limit)
	for r.ownTransmitter() == (Transmitter{PTT: MayBeKeyed}) && time.Now().Before(giveUp) {
		time.Sleep(lookEvery)
	}
}

// testPatience is how long a test of the keying waits for the radio to be reached.
const testPatience = 4 * replyTime

// TestKeying keys the radio for a moment, and says whether that worked. Unkey cuts it short.
func (r *Radio) TestKeying(length time.Duration) error {
	outcome := make(chan error, 1)
	report := func(err error) { outcome <- err }
	id, err := r.orderTest(order{until: time.Now().Add(testPatience), testLength: length, outcome: report})
	if err != nil {
		return err
	}
	select {
	case err := <-outcome:
		return err
	case <-time.After(testPatience):
		r.withdraw(id)
		return errSilent
	}
}

func (r *Radio) orderTest(o order) (orderID, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.keyer == nil:
		return 0, errors.New("there is nothing to test, since Heaviside does not key the radio itself")
	case r.transmitter.wanted != 0:
		return 0, errTransmitting
	case r.transmitter.changes > 0 && r.keyer != r.controller: // one worker would finish the change first
		return 0, errors.New("not while the radio is being retuned")
	default:
		return r.orderToKey(o), nil
	}
}

// WatchSWR has SWR follow as news, for some time or until the present transmission ends, if the radio reports it.
func (r *Radio) WatchSWR(length time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.swrWatchEnds = time.Now().Add(length)
	if r.controller != nil {
		r.controller.nudge()
	}
}

func (r *Radio) watchesSWR() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.transmitter.wanted != 0 && time.Now().Before(r.swrWatchEnds)
}

func (r *Radio) currentState() state {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.state
}

// tuner is the worker that can set and read the frequency.
func (r *Radio) tuner() (*worker, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.controller == nil || !r.controller.tunes {
		return nil, ErrNoControl
	}
	return r.controller, nil
}

// control runs a job on a radio that is receiving.
func (r *Radio) control(work func(context.Context, *worker) error) error {
	w, err := r.tuner()
	if err != nil {
		return err
	}
	err = r.awaitReceiving()
	if err != nil {
		return err
	}
	return w.do(job{work: work, needsModel: true})
}

// Apply makes a change, and waits for the radio to confirm it. It refuses while the radio is keyed, or may be.
func (r *Radio) Apply(c Change) error {
	return r.control(func(ctx context.Context, w *worker) error { return w.apply(ctx, c) })
}

// Frequency asks the radio for its dial frequency. It refuses as Apply does.
func (r *Radio) Frequency() (f Hertz, err error) {
	err = r.control(func(ctx context.Context, w *worker) (err error) {
		f, err = w.driver.(tunable).frequency(ctx)
		return err
	})
	return f, err
}

// Send writes bytes to the control port as they are. From then on, what the radio sends comes as Chatter.
// It refuses while we have the radio keyed. A host that does the keying may be doing it with these very bytes.
func (r *Radio) Send(command Bytes) error {
	r.mu.Lock()
	w := r.controller
	ours := r.keyer != nil
	r.mu.Unlock()
	if w == nil {
		return ErrNoControl
	}
	if ours {
		err := r.awaitReceiving()
		if err != nil {
			return err
		}
	}
	relay := func(_ context.Context, w *worker) error { return w.relay(command) }
	return w.do(job{work: relay, whileKeyed: !ours})
}
