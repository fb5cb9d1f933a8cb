package rig

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"sync"
	"time"

	"go.bug.st/serial"

	"heaviside/rig/internal/guardian"
)

// Simulation is a computer and a radio, in a synctest bubble. One lock guards it all.
//
// A goroutine cannot be killed or frozen, so what happens to a process happens to its system calls:
// those of a frozen one wait, and those of a dead one fail.
type Simulation struct {
	mu      sync.Mutex
	changed *sync.Cond

	Radio     *SimRadio
	Heaviside *SimProcess
	// LendsPorts is false for Windows, where a serial port is one program's alone.
	LendsPorts bool

	processes   []*SimProcess
	servers     map[string]*simRigctld
	descriptors []*simDescriptor // by handle
	port        *simEnd          // the computer's end of the serial cable, while it is open
	supervisor  *guardian.Supervisor
	breaches    []string
	// Trace is everything that has been written, and each death.
	Trace []string
}

// NewSimulation has Heaviside running, but no guardian yet.
func NewSimulation() *Simulation {
	s := &Simulation{servers: map[string]*simRigctld{}, LendsPorts: true}
	s.changed, s.Radio = sync.NewCond(&s.mu), &SimRadio{sim: s, cable: make(chan struct{}, 1)}
	s.Heaviside = s.newProcess("heaviside")
	s.supervisor = guardian.NewSupervisor(s.spawnGuardian)
	return s
}

// With runs f under the lock.
func (s *Simulation) With(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.changed.Broadcast()
	f()
}

// Install has a Radio run in the simulated Heaviside, and returns the supervisor of its guardian.
func (s *Simulation) Install(r *Radio) *guardian.Supervisor {
	r.machine = s.Heaviside
	return s.supervisor
}

// Breach notes that a rule has been broken. It needs the lock.
func (s *Simulation) Breach(format string, args ...any) {
	s.breaches = append(s.breaches, time.Now().Format("04:05.000 ")+fmt.Sprintf(format, args...))
}

func (s *Simulation) trace(format string, args ...any) {
	s.Trace = append(s.Trace, time.Now().Format("04:05.000 ")+fmt.Sprintf(format, args...))
}

// Breaches needs the lock.
func (s *Simulation) Breaches() []string { return s.breaches }

// Alive lists the processes of a name that have not ended. It needs the lock.
func (s *Simulation) Alive(name string) (alive []*SimProcess) {
	for _, p := range s.processes {
		if p.name == name && !p.Dead {
			alive = append(alive, p)
		}
	}
	return alive
}

// SimProcess is a process, and the machine as it sees that. Its fields need the lock.
type SimProcess struct {
	sim          *Simulation
	name         string
	number       processID
	Dead, Frozen bool
	EverFrozen   bool
	writeCount   uint64
	dependants   []*SimProcess // that end with it
	over         chan struct{}
}

func (s *Simulation) newProcess(name string) *SimProcess {
	p := &SimProcess{sim: s, name: name, number: processID(len(s.processes)), over: make(chan struct{})}
	s.processes = append(s.processes, p)
	return p
}

// Runs needs the lock.
func (p *SimProcess) Runs() bool { return !p.Dead && !p.Frozen }

// Freeze needs the lock.
func (p *SimProcess) Freeze(length time.Duration) {
	p.Frozen, p.EverFrozen = true, true
	time.AfterFunc(length, func() { p.sim.With(func() { p.Frozen = false }) })
}

// Die closes all that it has open. It needs the lock.
func (p *SimProcess) Die() {
	if p.Dead {
		return
	}
	p.Dead = true
	p.sim.trace("%s %d ends", p.name, p.number)
	close(p.over)
	for _, dependant := range p.dependants {
		dependant.Die()
	}
	for _, d := range p.sim.descriptors {
		if d.owner == p {
			d.release()
		}
	}
}

var errDead = errors.New("the process has ended")

// Call is a system call.
func (p *SimProcess) Call(work func() error) (err error) {
	p.sim.With(func() {
		err = errDead
		if p.await(func() bool { return true }) {
			err = work()
		}
	})
	return err
}

// await reports false if the process dies first. It needs the lock.
func (p *SimProcess) await(ready func() bool) bool {
	for !p.Dead && (p.Frozen || !ready()) {
		p.sim.changed.Wait()
	}
	return !p.Dead
}

// simEnd is one end of a connection, which several descriptors may share.
type simEnd struct {
	peer               *simEnd
	unread             []byte
	writeEnded, binary bool
	users              int
	onWrite            func(by *SimProcess, text string)
	unanswered         int // lines that a server has been sent, and has not answered
}

func newConnection() (near, far *simEnd) {
	near, far = &simEnd{}, &simEnd{}
	near.peer, far.peer = far, near
	return near, far
}

type simDescriptor struct {
	owner          *SimProcess
	end            *simEnd
	handle         guardian.Handle
	closed         bool
	asked, written int // writes, which are made in order
}

func (p *SimProcess) open(end *simEnd) *simDescriptor {
	d := &simDescriptor{owner: p, end: end, handle: guardian.Handle(len(p.sim.descriptors))}
	p.sim.descriptors = append(p.sim.descriptors, d)
	end.users++
	return d
}

func (d *simDescriptor) release() {
	if !d.closed {
		d.closed = true
		d.end.users--
		d.end.writeEnded = d.end.writeEnded || d.end.users == 0
	}
}

func (d *simDescriptor) Read(into []byte) (n int, err error) {
	d.owner.sim.With(func() {
		d.owner.await(func() bool { return d.closed || len(d.end.unread) > 0 || d.end.peer.writeEnded })
		if d.closed || len(d.end.unread) == 0 {
			err = io.EOF
			return
		}
		n = copy(into, d.end.unread)
		d.end.unread = d.end.unread[n:]
	})
	return n, err
}

func (d *simDescriptor) Write(text []byte) (n int, err error) {
	d.owner.sim.With(func() {
		turn := d.asked
		d.asked++
		d.owner.await(func() bool { return d.written == turn })
		d.written++
		if d.closed || d.end.writeEnded {
			err = io.ErrClosedPipe
			return
		}
		if d.end.onWrite != nil {
			d.end.onWrite(d.owner, string(text))
		}
		if !d.end.binary {
			d.owner.sim.trace("%s %d writes %q on %d", d.owner.name, d.owner.number, text, d.handle)
		}
		d.owner.writeCount++
		d.end.peer.unread, n = append(d.end.peer.unread, text...), len(text)
	})
	return n, err
}

func (d *simDescriptor) finish(work func()) error {
	d.owner.sim.With(func() {
		if d.owner.await(func() bool { return d.written == d.asked }) {
			work()
		}
	})
	return nil
}

func (d *simDescriptor) Close() error { return d.finish(d.release) }
func (d *simDescriptor) CloseWrite() error {
	return d.finish(func() { d.end.writeEnded = true })
}
func (d *simDescriptor) SetMode(*serial.Mode) error { return nil }
func (d *simDescriptor) SetRTS(bool) error          { return nil }
func (d *simDescriptor) SetDTR(bool) error          { return nil }

func (p *SimProcess) dial(_ context.Context, address string) (s socket, err error) {
	err = p.Call(func() error {
		server := p.sim.servers[address]
		if server == nil || server.process.Dead {
			return errors.New("connection refused")
		}
		near, far := newConnection()
		near.onWrite = func(by *SimProcess, text string) { p.sim.Radio.audit(by, text, far) }
		s = p.open(near)
		go server.serve(server.process.open(far))
		return nil
	})
	return s, err
}

func (p *SimProcess) openPort(string, *serial.Mode) (port serialPort, err error) {
	err = p.Call(func() error {
		if p.sim.port != nil && p.sim.port.users > 0 {
			return errPinBusy // which is what says, on Unix, that only the parent's end can free it
		}
		near, far := newConnection()
		near.onWrite = func(by *SimProcess, text string) { p.sim.Radio.audit(by, text, nil) }
		p.sim.port, port = near, p.open(near)
		go p.sim.Radio.serveCable(p.sim.newProcess("radio").open(far))
		return nil
	})
	return port, err
}

func (p *SimProcess) openLines(string) (portLines, error) { return nil, errNoSuchPort }
func (p *SimProcess) examinePort(string) error            { return p.Call(func() error { return nil }) }
func (p *SimProcess) freeAddress() string                 { return "own:4532" }

func (p *SimProcess) startRigctld([]string) (started process, err error) {
	err = p.Call(func() error {
		server := p.sim.startServer("rigctld", p.freeAddress(), SimHamlib)
		started = simChild{server.process, p}
		if p != p.sim.Heaviside {
			p.dependants = append(p.dependants, server.process)
		}
		return nil
	})
	return started, err
}

func (p *SimProcess) adopt(id processID) (adopted process) {
	p.sim.With(func() { adopted = simChild{p.sim.processes[id], p} })
	return adopted
}

func (p *SimProcess) guardian() *guardian.Supervisor {
	if p != p.sim.Heaviside {
		return nil
	}
	return p.sim.supervisor
}

func (p *SimProcess) lend(open io.Closer) (lender guardian.Lender) {
	d := open.(*simDescriptor)
	p.sim.With(func() {
		if p.sim.LendsPorts || d.end != p.sim.port {
			lender = func(use func(guardian.Handle)) { use(d.handle) }
		}
	})
	return lender
}

func (p *SimProcess) borrow(lent guardian.Handle) (d *simDescriptor) {
	p.sim.With(func() {
		d = p.open(p.sim.descriptors[lent].end)
		if p.Dead {
			d.release()
		}
	})
	return d
}

func (p *SimProcess) borrowSocket(lent guardian.Handle) socket   { return p.borrow(lent) }
func (p *SimProcess) borrowPort(lent guardian.Handle) serialPort { return p.borrow(lent) }

// simChild is one process as another has hold of it.
type simChild struct{ process, holder *SimProcess }

func (c simChild) id() processID          { return c.process.number }
func (c simChild) ended() <-chan struct{} { return c.process.over }
func (c simChild) lastWords() error       { return errDead }

func (c simChild) writes() (count uint64) {
	_ = c.holder.Call(func() error { count = c.process.writeCount; return nil })
	return count
}

func (c simChild) kill() { _ = c.holder.Call(func() error { c.process.Die(); return nil }) }

// simGuardianLink is either end of the link between Heaviside and its guardian.
type simGuardianLink struct {
	*simDescriptor
	other *SimProcess
}

func (s *Simulation) spawnGuardian() (link guardian.Child, err error) {
	err = s.Heaviside.Call(func() error {
		p := s.newProcess("guardian")
		near, far := newConnection()
		near.binary, far.binary = true, true
		link = simGuardianLink{s.Heaviside.open(near), p}
		parent, its := simGuardianLink{p.open(far), s.Heaviside}, &deputy{machine: p}
		go func() {
			_ = guardian.Serve(parent, unkeying.PerformedBy(its.unkey), stopping.PerformedBy(its.adopt))
			_ = p.Call(func() error { p.Die(); return nil })
		}()
		return nil
	})
	return link, err
}

func (l simGuardianLink) Lend(h guardian.Handle) (description []byte) {
	_ = l.owner.Call(func() error {
		lent := l.owner.sim.descriptors[h]
		if !lent.closed && !l.other.Dead {
			description = fmt.Append(nil, l.other.open(lent.end).handle)
		}
		return nil
	})
	return description
}

func (l simGuardianLink) Borrow(description []byte) guardian.Handle {
	number, _ := strconv.Atoi(string(description))
	return guardian.Handle(number)
}

func (l simGuardianLink) GiveBack(h guardian.Handle) {
	_ = l.owner.Call(func() error { l.owner.sim.descriptors[h].release(); return nil })
}

// Kill holds nothing against a killer that has itself been frozen, since its timers ran on meanwhile,
// as real ones do not.
func (l simGuardianLink) Kill() {
	_ = l.owner.Call(func() error {
		if !l.other.Dead && !l.other.EverFrozen && !l.owner.EverFrozen {
			l.owner.sim.Breach("%s has killed a healthy %s", l.owner.name, l.other.name)
		}
		l.other.Die()
		return nil
	})
}

func (l simGuardianLink) Wait() { _ = l.Close() }
func (l simGuardianLink) Gone() {}
