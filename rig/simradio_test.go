package rig

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
)

// SimRadio is a Kenwood, and what goes wrong on the way to it. Its fields need the simulation's lock.
type SimRadio struct {
	sim   *Simulation
	cable chan struct{}

	Keyed   bool
	KeyedAt time.Time
	Keyings int
	// HinderedUntil is the last moment at which it could not be reached, or a command to it went astray.
	HinderedUntil time.Time
	// Wanted reports whether the station has a transmission under way.
	Wanted func() bool

	DeafUntil            time.Time
	ToLose, ToRefuse     int           // of the next commands
	ToMiss               int           // of the next commands to unkey, with no sign that it has
	Delay, DelayAtServer time.Duration // of the next command
}

// Hinder needs the lock.
func (r *SimRadio) Hinder(length time.Duration) {
	if until := time.Now().Add(length); until.After(r.HinderedUntil) {
		r.HinderedUntil = until
	}
}

// audit looks at each command as we send it. server is the far end of the connection, if that is to a rigctld.
func (r *SimRadio) audit(by *SimProcess, text string, server *simEnd) {
	keys := strings.HasPrefix(text, "TX") || strings.HasPrefix(text, "T ") && text != "T 0\n"
	switch {
	case by.EverFrozen: // what it sends now may have been decided before
	case keys && !r.Wanted():
		r.sim.Breach("%q went out with no transmission under way", text)
	case keys && server != nil && server.unanswered > 0:
		r.sim.Breach("%q was queued behind a command that had not been answered", text)
	case r.Keyed && (text == "f\n" || text == "FA;"):
		r.sim.Breach("%q was asked while the radio was keyed", text)
	}
	if server != nil {
		server.unanswered += strings.Count(text, "\n")
	}
}

// hear takes a command without its semicolon. heard is false if it was lost.
func (r *SimRadio) hear(from *SimProcess, command string) (reply string, heard bool) {
	var delay time.Duration
	r.sim.With(func() {
		delay, r.Delay = r.Delay, 0
		if delay > 0 {
			r.Hinder(delay)
		}
	})
	time.Sleep(delay + 5*time.Millisecond)
	_ = from.Call(func() error {
		from.writeCount++
		reply, heard = r.obey(command)
		return nil
	})
	return reply, heard
}

func (r *SimRadio) obey(command string) (reply string, heard bool) {
	switch {
	case time.Now().Before(r.DeafUntil):
		return "", false
	case r.ToLose > 0:
		r.ToLose--
		r.Hinder(0)
		return "", false
	case r.ToRefuse > 0:
		r.ToRefuse--
		r.Hinder(0)
		return "?;", true
	case command == "RX" && r.Keyed && r.ToMiss > 0:
		r.ToMiss--
		r.Hinder(0)
	case command == "RX":
		r.Keyed = false
	case strings.HasPrefix(command, "TX") && !r.Keyed:
		r.Keyed, r.KeyedAt = true, time.Now()
		r.Keyings++
	case len(command) > len("FA") && strings.HasPrefix(command, "FA") && r.Keyed:
		r.sim.Breach("the radio was retuned while it was keyed")
	}
	return map[string]string{"ID": "ID020;", "FA": "FA00007101500;", "IF": kenwoodStatus(r.Keyed)}[command], true
}

// serveCable takes the commands of one opening of the port, after all those of the last.
func (r *SimRadio) serveCable(cable *simDescriptor) {
	r.cable <- struct{}{}
	defer func() { <-r.cable }()
	for in := bufio.NewReader(cable); ; {
		command, err := in.ReadString(';')
		if err != nil {
			return
		}
		reply, _ := r.hear(cable.owner, strings.TrimSuffix(command, ";"))
		_, _ = io.WriteString(cable, reply)
	}
}

// SimServer is a kind of rigctld.
type SimServer int

// The kinds.
const (
	SimHamlib   SimServer = iota
	SimImitator           // takes one client at a time, knows few commands, and has a cache that cannot be turned off
)

// simRigctld runs the commands of all its clients under one lock, as Hamlib's does.
type simRigctld struct {
	process      *SimProcess
	kind         SimServer
	turn, client chan struct{}

	cacheTime time.Duration
	cachedPTT int
	cachedAt  time.Time
	status    string // a second cache, which nothing clears
	statusAt  time.Time
}

// StartSharedServer starts a rigctld that is not ours, and returns its address. It needs the lock.
func (s *Simulation) StartSharedServer(kind SimServer) string {
	s.startServer("shared", "shared:4532", kind)
	return "shared:4532"
}

func (s *Simulation) startServer(name, address string, kind SimServer) *simRigctld {
	const openingTime = 300 * time.Millisecond
	server := &simRigctld{
		process: s.newProcess(name), kind: kind, cacheTime: 500 * time.Millisecond,
		turn: make(chan struct{}, 1), client: make(chan struct{}, 1),
	}
	go func() {
		time.Sleep(openingTime)
		_ = server.process.Call(func() error {
			if other := s.servers[address]; other != nil && !other.process.Dead {
				server.process.Die() // the address is in use
			} else {
				s.servers[address] = server
			}
			return nil
		})
	}()
	return server
}

func (d *simRigctld) serve(client *simDescriptor) {
	defer client.Close() //nolint:errcheck // it cannot fail
	if d.kind == SimImitator {
		d.client <- struct{}{}
		defer func() { <-d.client }()
	}
	sim := d.process.sim
	for lines := bufio.NewScanner(client); lines.Scan(); {
		var delay time.Duration
		sim.With(func() {
			delay, sim.Radio.DelayAtServer = sim.Radio.DelayAtServer, 0
			if delay > 0 && d.kind == SimImitator {
				sim.Radio.Hinder(delay)
			} else if delay > 0 {
				sim.Radio.Hinder(0) // another connection gets through
			}
		})
		time.Sleep(delay)
		d.turn <- struct{}{}
		answer := d.run(strings.Fields(lines.Text()))
		<-d.turn
		sim.With(func() { client.end.unanswered-- })
		_, _ = fmt.Fprintln(client, answer)
	}
}

func (d *simRigctld) run(words []string) string {
	switch words[0] {
	case "f":
		return d.ask("FA", func(string) string { return "7101500" })
	case "F":
		return d.ask("FA"+words[1], func(string) string { return hamlibDone })
	case "T":
		return d.ask(map[string]string{"0": "RX", "1": "TX", "3": "TX1"}[words[1]], func(string) string {
			d.cachedPTT, _ = strconv.Atoi(words[1])
			d.cachedAt = time.Now()
			return hamlibDone
		})
	case "t":
		if time.Since(d.cachedAt) < d.cacheTime {
			return strconv.Itoa(d.cachedPTT)
		}
		if time.Since(d.statusAt) < 500*time.Millisecond && d.kind == SimHamlib {
			return d.status
		}
		return d.ask("IF", func(status string) string {
			d.status, d.statusAt = status[28:29], time.Now()
			return d.status
		})
	}
	if d.kind == SimImitator {
		return "RPRT -11"
	}
	switch words[0] {
	case `\chk_vfo`:
		return "0"
	case dumpState:
		return "1\n2028\n0\nptt_type=0x5\nrigctld_version=Hamlib 4.5.4\ndone"
	case `\get_cache`:
		return "500"
	case `\set_cache`:
		milliseconds, _ := strconv.Atoi(words[1])
		d.cacheTime = time.Duration(milliseconds) * time.Millisecond
		return hamlibDone
	default:
		return "RPRT -11"
	}
}

// ask repeats a command each second, as Hamlib does for an IC-7300.
func (d *simRigctld) ask(command string, answer func(reply string) string) string {
	for range 4 {
		reply, heard := d.process.sim.Radio.hear(d.process, command)
		switch {
		case reply == "?;":
			return "RPRT -9"
		case heard:
			return answer(reply)
		}
		time.Sleep(time.Second)
	}
	return "RPRT -5"
}
