package rig_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"heaviside/hostapi"
	"heaviside/protocol"
	"heaviside/rig"
	"heaviside/rig/internal/guardian"
	"heaviside/tnc"
)

var ordeals = flag.Int("ordeals", 60, "how many random sequences of faults to run for each way of reaching the radio")

const (
	// unkeyTime is the promise.
	unkeyTime = 3 * time.Second
	// warningTime outlasts an attempt on a server that answers nothing.
	warningTime = 8 * time.Second
)

// wirings give the settings for each way of reaching the radio. They need the simulation's lock.
var wirings = map[string]func(*rig.Simulation) []string{
	"a serial port": func(*rig.Simulation) []string { return byCAT("TS-480") },
	"a serial port that cannot be lent": func(s *rig.Simulation) []string {
		s.LendsPorts = false
		return byCAT("TS-480")
	},
	"our own rigctld": func(*rig.Simulation) []string { return byCAT("HAMLIB:2028") },
	"a shared rigctld": func(s *rig.Simulation) []string {
		return []string{"RADIOPTT RIGCTLD:" + s.StartSharedServer(rig.SimHamlib)}
	},
	"a server for one client": func(s *rig.Simulation) []string {
		return []string{"RADIOPTT RIGCTLD:" + s.StartSharedServer(rig.SimImitator)}
	},
}

func byCAT(model string) []string {
	return []string{
		"RADIOCTRLBAUD 9600", "RADIOHANDSHAKE FALSE", "RADIOMODEL " + model, "RADIOCTRLPORT COM3", "RADIOPTT CAT",
	}
}

// ordeal is a station to which things happen at random. Its fields need the simulation's lock.
type ordeal struct {
	*rig.Simulation
	random     *rand.Rand
	loop       *tnc.Loop
	hub        *hostapi.Hub
	supervisor *guardian.Supervisor
	quit       context.CancelFunc
	running    sync.WaitGroup
	script     []string

	thawed    time.Time // the last moment at which Heaviside did not run
	offAt     time.Time // when the last transmission ended, or must have
	testUntil time.Time
	helpless  time.Time // the last moment at which neither Heaviside nor a guardian ran
	abandoned bool      // both have been dead at once
}

func newOrdeal(seed uint64, wiring func(*rig.Simulation) []string) *ordeal {
	o := &ordeal{Simulation: rig.NewSimulation(), random: rand.New(rand.NewPCG(seed, 1))}
	o.Radio.Wanted = func() bool { return o.loop.Radio().Transmitter().PTT == rig.Transmitting }
	var ctx context.Context
	ctx, o.quit = context.WithCancel(context.Background())
	settings := tnc.DefaultSettings()
	settings.MyCall = protocol.MustCallSign("N0CALL")
	engine := &talker{random: rand.New(rand.NewPCG(seed, 2))}
	station := tnc.NewStation(tnc.Parts{Engine: engine, Sound: newQuietCard(ctx, o.Heaviside), Settings: settings})
	station.Observe(func(event protocol.Event) { o.follow(station, event) })
	o.loop = tnc.NewLoop(station)
	o.supervisor = o.Install(o.loop.Radio())
	o.supervisor.Prepare(func(error) {})
	o.running.Go(func() {
		o.loop.Run(ctx)
		o.leave()
	})
	o.hub = hostapi.NewHub(o.loop, hostapi.Hooks{})
	var lines []string
	o.With(func() { lines = wiring(o.Simulation) })
	for _, line := range append(lines, "CODEC TRUE") {
		_, _ = o.hub.Command(line) // if any fails, too little is keyed to pass
	}
	return o
}

func (o *ordeal) follow(station *tnc.Station, event protocol.Event) {
	unkeyBy := station.Status().UnkeyBy
	o.With(func() {
		switch e := event.(type) {
		case protocol.PTTChanged:
			if e.Keyed && !o.Heaviside.Dead {
				o.offAt = unkeyBy
			} else {
				o.endTransmission()
			}
		case protocol.Trouble:
			if strings.Contains(e.Err.Error(), "rigctld has hung") && !o.anyWasFrozenOrLate() && !o.Heaviside.Dead {
				o.Breach("a healthy rigctld was killed")
			}
		}
	})
}

func (o *ordeal) anyWasFrozenOrLate() bool {
	return slices.ContainsFunc(o.script, func(line string) bool {
		return strings.Contains(line, "freez") || strings.Contains(line, "late")
	})
}

func (o *ordeal) endTransmission() {
	if time.Now().Before(o.offAt) {
		o.offAt = time.Now()
	}
}

// leave is what the program does once its station has stopped.
func (o *ordeal) leave() {
	trouble := o.loop.Radio().Transmitter().Trouble
	o.With(func() {
		if o.Radio.Keyed && trouble == nil && !o.Heaviside.Dead {
			o.Breach("it left with the radio keyed, and an exit status of 0")
		}
	})
	o.supervisor.Dismiss()
	_ = o.Heaviside.Call(func() error {
		o.Heaviside.Die()
		return nil
	})
}

// upTo is drawn so that short times are as likely as long ones.
func (o *ordeal) upTo(longest time.Duration) time.Duration {
	return time.Duration(o.random.Int64N(int64(longest >> o.random.IntN(6))))
}

// meanwhile has Heaviside do something, once it runs.
func (o *ordeal) meanwhile(work func()) {
	o.running.Go(func() {
		if o.Heaviside.Call(func() error { return nil }) == nil {
			work()
		}
	})
}

func (o *ordeal) command(line string) { o.meanwhile(func() { _, _ = o.hub.Command(line) }) }

// asHost tries what a host may do at any time, and undoes it.
func (o *ordeal) asHost(name, value string) {
	setting, _ := tnc.FindSetting(name)
	o.meanwhile(func() {
		var before string
		o.loop.Do(func(s *tnc.Station) { before = setting.Get(new(s.Settings())) })
		if before != value &&
			o.loop.Set(tnc.Change{Assignments: []tnc.Assignment{{Setting: setting, Value: value}}}) == nil {
			time.Sleep(4 * time.Second)
			_ = o.loop.Set(tnc.Change{Assignments: []tnc.Assignment{{Setting: setting, Value: before}}})
		}
	})
}

func (o *ordeal) kill(name string) {
	for _, p := range o.Alive(name) {
		p.Die()
		o.Radio.Hinder(0)
	}
}

func (o *ordeal) freeze(name string) {
	length := o.upTo(40 * time.Second)
	for _, p := range o.Alive(name) {
		if !p.Frozen {
			p.Freeze(length)
			o.Radio.Hinder(0)
		}
		if name == "shared" { // which nobody can replace
			o.Radio.Hinder(40 * time.Second)
		}
	}
}

func (o *ordeal) deafen() {
	length := o.upTo(30 * time.Second)
	if until := time.Now().Add(length); until.After(o.Radio.DeafUntil) {
		o.Radio.DeafUntil = until
	}
	o.Radio.Hinder(length)
}

// happening is something that may happen, and how often.
type happening struct {
	name   string
	weight int
	happen func(*ordeal)
}

var happenings = []happening{
	{"a call", 14, func(o *ordeal) { o.command("ARQCALL K0TEST 6") }},
	{"a two-tone test", 8, func(o *ordeal) { o.command("TWOTONETEST") }},
	{"a test of the keying", 3, func(o *ordeal) {
		o.testUntil = time.Now().Add(7 * time.Second)
		o.meanwhile(func() { _ = o.loop.TestPTT() })
	}},
	{"an abort", 4, func(o *ordeal) { o.command("ABORT") }},
	{"a new frequency", 8, func(o *ordeal) { o.command("RADIOFREQ 3590000") }},
	{"a click on the waterfall", 3, func(o *ordeal) { o.meanwhile(func() { _ = o.hub.Tune(100) }) }},
	{"a host takes the keying", 2, func(o *ordeal) { o.asHost("RADIOPTT", "HOST") }},
	{"a host turns control off", 2, func(o *ordeal) { o.asHost("RADIOCTRL", "FALSE") }},

	{"commands are lost", 4, func(o *ordeal) { o.Radio.ToLose = 1 + o.random.IntN(4) }},
	{"commands are refused", 4, func(o *ordeal) { o.Radio.ToRefuse = 1 + o.random.IntN(4) }},
	{"unkeyings are missed", 5, func(o *ordeal) { o.Radio.ToMiss = 1 + o.random.IntN(8) }},
	{"a command is late", 4, func(o *ordeal) { o.Radio.Delay = o.upTo(10 * time.Second) }},
	{"a command is late at the server", 5, func(o *ordeal) { o.Radio.DelayAtServer = o.upTo(30 * time.Second) }},
	{"the radio is deaf", 4, (*ordeal).deafen},
	{"the radio is off", 2, func(o *ordeal) {
		o.deafen()
		o.Radio.Keyed = false
	}},

	{"the guardian is killed", 3, func(o *ordeal) { o.kill("guardian") }},
	{"our rigctld is killed", 3, func(o *ordeal) { o.kill("rigctld") }},
	{"the guardian freezes", 2, func(o *ordeal) { o.freeze("guardian") }},
	{"our rigctld freezes", 3, func(o *ordeal) { o.freeze("rigctld") }},
	{"Heaviside freezes", 2, func(o *ordeal) { o.freeze("heaviside") }},
	{"the shared rigctld freezes", 1, func(o *ordeal) { o.freeze("shared") }},
}

var lateKey = []happening{{"a key is late at the server, and the unkeyings behind it are missed", 1, func(o *ordeal) {
	o.Radio.DelayAtServer, o.Radio.ToMiss = 5*time.Second+o.upTo(20*time.Second), 2
	o.command("TWOTONETEST")
}}}

var endings = []happening{
	{"Heaviside is killed", 3, func(o *ordeal) { o.kill("heaviside") }},
	{"Heaviside and our rigctld are killed", 2, func(o *ordeal) {
		o.kill("heaviside")
		o.kill("rigctld")
	}},
	{"Heaviside is killed, and our rigctld freezes", 2, func(o *ordeal) {
		o.kill("heaviside")
		o.freeze("rigctld")
	}},
	{"the operator quits", 2, func(o *ordeal) { o.meanwhile(o.quit) }},
	{"all are asked to stop", 2, func(o *ordeal) {
		o.meanwhile(o.quit)
		o.kill("rigctld")
	}},
}

func (o *ordeal) draw(from []happening) {
	total := 0
	for _, h := range from {
		total += h.weight
	}
	roll := o.random.IntN(total)
	for _, h := range from {
		roll -= h.weight
		if roll < 0 {
			o.With(func() {
				o.script = append(o.script, time.Now().Format("04:05.000 ")+h.name)
				h.happen(o)
			})
			return
		}
	}
}

// pass lets time go by, and holds the station to the rules all the while.
func (o *ordeal) pass(length time.Duration) {
	for end := time.Now().Add(length); time.Now().Before(end); {
		time.Sleep(min(tick, time.Until(end)))
		synctest.Wait()
		var runs bool
		o.With(func() { runs = o.Heaviside.Runs() })
		var status tnc.Status
		shown := runs && o.loop.Do(func(s *tnc.Station) { status = s.Status() })
		o.With(func() { o.check(status, shown && !o.Heaviside.Dead) })
	}
}

func latest(times ...time.Time) time.Time { return slices.MaxFunc(times, time.Time.Compare) }

func (o *ordeal) check(status tnc.Status, shown bool) {
	guardians := o.Alive("guardian")
	if !o.Heaviside.Runs() && !slices.ContainsFunc(guardians, (*rig.SimProcess).Runs) {
		o.helpless = time.Now()
	}
	if !o.Heaviside.Runs() {
		o.thawed = time.Now()
	}
	if o.Heaviside.Dead {
		o.endTransmission()
	}
	if !o.Radio.Keyed || len(o.Breaches()) > 0 {
		return
	}
	unwanted := latest(o.offAt, o.testUntil, o.Radio.KeyedAt)
	switch {
	case shown && !status.Keyed:
		o.Breach("the radio is keyed, and the lamp is dark")
	case shown && status.Stuck == nil && time.Since(latest(unwanted, o.thawed)) > warningTime:
		o.Breach("the radio is keyed, and there is no warning")
	case time.Since(latest(unwanted, o.helpless, o.Radio.HinderedUntil)) > unkeyTime:
		o.Breach("the radio is still keyed, though it can hear")
	}
}

// run returns how often the radio was keyed.
func (o *ordeal) run(t *testing.T) (keyings int) {
	o.pass(3 * time.Second)
	for range 1 + o.random.IntN(25) {
		o.draw(happenings)
		o.pass(o.upTo(12 * time.Second))
	}
	if o.random.IntN(3) > 0 {
		o.command("TWOTONETEST")
		o.pass(o.upTo(6 * time.Second))
	}
	if o.random.IntN(8) == 0 { // which chance alone seldom brings about so near the end
		o.draw(lateKey)
		o.pass(o.upTo(6 * time.Second))
	}
	o.draw(happenings)
	o.pass(o.upTo(2 * time.Second))
	o.With(func() { o.abandoned = len(o.Alive("guardian")) == 0 })
	if o.abandoned && !o.Heaviside.EverFrozen {
		o.pass(1100 * time.Millisecond)
		o.With(func() {
			o.abandoned = false
			if len(o.Alive("guardian")) == 0 {
				o.Breach("the guardian has not been replaced")
			}
		})
	}
	o.draw(endings)
	o.pass(100 * time.Second) // every fault is over by then
	o.With(func() {
		for _, name := range []string{"heaviside", "guardian", "rigctld"} {
			if len(o.Alive(name)) > 0 && !o.abandoned {
				o.Breach("%s is left running", name)
			}
		}
		if o.Radio.Keyed && !o.abandoned {
			o.Breach("the radio is left keyed")
		}
		if breaches := o.Breaches(); len(breaches) > 0 {
			t.Errorf("%s, after:\n%s", breaches[0], strings.Join(o.script, "\n"))
			if testing.Verbose() {
				t.Log(strings.Join(o.Trace, "\n"))
			}
		}
		keyings = o.Radio.Keyings
		for _, name := range []string{"heaviside", "guardian", "rigctld", "shared"} {
			o.kill(name)
		}
	})
	o.quit()
	o.running.Wait()
	time.Sleep(2 * guardian.LastTries) // for the goroutines of dead processes to give up
	return keyings
}

// Whatever is lost, late, refused, killed or frozen, and whatever the operator and hosts do: so long as Heaviside or
// its guardian runs, the radio is unkeyed within 3 s of being able to hear. Until then the lamp is lit, and it is
// neither retuned nor polled. No command to key goes out late or behind another, no healthy program is killed, and
// nothing is left running.
func TestTheRadioIsNeverLeftKeyed(t *testing.T) {
	for name, wiring := range wirings {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			keyings := 0
			for seed := range uint64(*ordeals) {
				t.Run(fmt.Sprint(seed), func(t *testing.T) {
					synctest.Test(t, func(t *testing.T) { keyings += newOrdeal(seed, wiring).run(t) })
				})
			}
			t.Logf("the radio was keyed %d times", keyings)
			if keyings < 2**ordeals {
				t.Error("it was keyed too seldom to prove anything")
			}
		})
	}
}
