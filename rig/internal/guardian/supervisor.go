package guardian

import (
	"encoding/gob"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"
)

const (
	// pingEvery is how often the guardian must show that it runs. Pings are counted and
	// not timed, so that a stall of our own is not held against it.
	pingEvery = time.Second
	// mostPingsMissed is for a guardian that has answered before. A new one has longer, for a busy computer's sake.
	mostPingsMissed        = 4
	mostPingsMissedAtStart = 30
	// sendTime bounds the wait for a guardian that has stopped reading.
	sendTime = 200 * time.Millisecond
	// leavingTime is the wait for a guardian to answer as we leave, and then to end.
	leavingTime = time.Second
)

// Supervisor keeps a guardian running, and gives each new one every duty that stands. A nil one does nothing.
type Supervisor struct {
	spawn func() (Child, error)
	// turn is a lock. It is a channel since it is held during waits, which a test in virtual time must see through.
	turn chan struct{}

	child     *child // nil while there is none
	duties    map[dutyID]*Duty
	lastID    dutyID
	report    func(error)
	watching  bool
	failing   bool // to start one
	dismissed bool
}

// child is a running guardian. All but its channels need the supervisor's lock.
type child struct {
	Child
	orders      *gob.Encoder
	answers     chan answer   // holds the latest to reclaim
	pongs       chan struct{} // holds one if it has answered a ping
	gone        chan struct{}
	hasAnswered bool
	pingsMissed int
}

// NewSupervisor starts no guardian until one is needed.
func NewSupervisor(spawn func() (Child, error)) *Supervisor {
	return &Supervisor{
		spawn:  spawn,
		turn:   make(chan struct{}, 1),
		duties: map[dutyID]*Duty{},
		report: func(error) {},
	}
}

func (s *Supervisor) lock()   { s.turn <- struct{}{} }
func (s *Supervisor) unlock() { <-s.turn }

// Prepare starts the guardian now, so that the first transmission does not wait for it.
// report is told, on any goroutine, whenever it is lost or cannot be started.
func (s *Supervisor) Prepare(report func(error)) {
	if s == nil {
		return
	}
	s.lock()
	defer s.unlock()
	s.report = report
	s.start()
}

// Dismiss lets the guardian go. It still does any duty that has not been released.
func (s *Supervisor) Dismiss() {
	if s == nil {
		return
	}
	s.lock()
	defer s.unlock()
	if len(s.duties) > 0 {
		s.makeSureOfOne()
	}
	last := s.child
	s.dismissed = true
	s.child = nil
	if last == nil {
		return
	}
	_ = last.CloseWrite() // if that fails, it has gone
	select {
	case <-last.gone:
	case <-time.After(leavingTime):
		if len(s.duties) == 0 { // so it has hung
			last.Kill()
		}
	}
}

// makeSureOfOne replaces a guardian that does not answer at once.
func (s *Supervisor) makeSureOfOne() {
	if s.child != nil {
		if answered := s.pingNow(); !answered {
			s.discard("does not answer")
		}
	}
	s.start()
}

// pingNow waits for the answer.
func (s *Supervisor) pingNow() (answered bool) {
	c := s.child
	c.takePong()
	if sent := s.send(order{Verb: ping}); !sent {
		return true // it has just been replaced
	}
	select {
	case <-c.pongs:
		return true
	case <-c.gone:
	case <-time.After(leavingTime):
	}
	return false
}

func (c *child) takePong() (answered bool) {
	select {
	case <-c.pongs:
		return true
	default:
		return false
	}
}

func (s *Supervisor) post(o order, lender Lender) *Duty {
	if s == nil {
		return nil
	}
	s.lock()
	defer s.unlock()
	s.lastID++
	o.Duty = s.lastID
	d := &Duty{supervisor: s, order: o, lender: lender}
	s.duties[o.Duty] = d
	s.give(d)
	return d
}

func (s *Supervisor) give(d *Duty) {
	if s.child != nil {
		if err := s.child.give(d); err != nil {
			s.discard("has stopped taking orders")
		}
	}
	s.start()
}

// start does nothing if there is a guardian already.
func (s *Supervisor) start() {
	if s.child != nil || s.dismissed {
		return
	}
	if !s.watching {
		s.watching = true
		go s.watch()
	}
	err := s.launch()
	if err != nil && !s.failing {
		s.report(fmt.Errorf("cannot start the guardian, which unkeys the radio after a crash: %w", err))
	}
	s.failing = err != nil
}

func (s *Supervisor) launch() error {
	link, err := s.spawn()
	if err != nil {
		return err
	}
	c := &child{
		Child:   link,
		orders:  gob.NewEncoder(link),
		answers: make(chan answer, 1),
		pongs:   make(chan struct{}, 1),
		gone:    make(chan struct{}),
	}
	go s.listen(c)
	for _, id := range slices.Sorted(maps.Keys(s.duties)) {
		err = errors.Join(err, c.give(s.duties[id]))
	}
	err = errors.Join(err, c.write(order{Verb: ping}))
	if err != nil {
		c.Kill()
		return err
	}
	s.child = c
	return nil
}

// discard ends a guardian that cannot be relied on, lest it act later.
func (s *Supervisor) discard(why string) {
	s.child.Kill()
	s.child = nil
	s.report(fmt.Errorf("the guardian %s, so another is being started", why))
}

func (s *Supervisor) listen(c *child) {
	answers := gob.NewDecoder(c)
	for {
		var a answer
		if answers.Decode(&a) != nil {
			break
		}
		c.note(a)
	}
	close(c.gone)
	c.Wait()

	s.lock()
	defer s.unlock()
	if s.child != c {
		return
	}
	s.discard("has ended")
	if c.hasAnswered || c.takePong() { // one that cannot even start is left to watch, or we would spin
		s.start()
	}
}

func (c *child) note(a answer) {
	if a.Duty == 0 {
		c.takePong()
		c.pongs <- struct{}{}
		return
	}
	select {
	case <-c.answers: // nobody waited for it
	default:
	}
	c.answers <- a
}

func (s *Supervisor) watch() {
	for dismissed := false; !dismissed; {
		time.Sleep(pingEvery)
		s.lock()
		s.checkPulse()
		s.start()
		dismissed = s.dismissed
		s.unlock()
	}
}

func (s *Supervisor) checkPulse() {
	c := s.child
	if c == nil {
		return
	}
	c.pingsMissed++
	if c.takePong() {
		c.hasAnswered = true
		c.pingsMissed = 0
	}
	patience := mostPingsMissedAtStart
	if c.hasAnswered {
		patience = mostPingsMissed
	}
	if c.pingsMissed >= patience {
		s.discard("has hung")
		return
	}
	s.send(order{Verb: ping})
}

// send reports false if there was no guardian to take the order. A new one is given the duties as they now stand.
func (s *Supervisor) send(o order) bool {
	if s.child == nil {
		return false
	}
	if s.child.write(o) == nil {
		return true
	}
	s.discard("has stopped taking orders")
	s.start()
	return false
}

func (s *Supervisor) ask(o order, patience time.Duration) (reply answer, answered bool) {
	c := s.child
	if sent := s.send(o); !sent {
		return answer{}, false
	}
	timeout := time.After(patience)
	for {
		select {
		case reply = <-c.answers:
			if reply.Duty == o.Duty {
				return reply, true
			}
		case <-c.gone:
			return answer{}, false
		case <-timeout:
			return answer{}, false
		}
	}
}

func (c *child) give(d *Duty) (err error) {
	o := d.order
	lent := false
	if d.lender != nil {
		d.lender(func(h Handle) {
			lent = true
			o.Loan = c.Lend(h)
			err = c.write(o)
		})
	}
	if lent {
		return err
	}
	return c.write(o)
}

var errNotReading = errors.New("it does not read its orders")

// write starts its clock afresh once, since the time may have gone on our own stall.
func (c *child) write(o order) error {
	written := make(chan error, 1)
	go func() { written <- c.orders.Encode(o) }()
	for range 2 {
		select {
		case err := <-written:
			return err
		case <-time.After(sendTime):
		}
	}
	return errNotReading
}
