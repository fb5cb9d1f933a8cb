package hostapi

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"heaviside/hostapi/internal/hub"

	"heaviside/dsp/channel"
	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
	"heaviside/tnc/sim"
)

const (
	// speed runs the air faster than real time, but leaves hosts some milliseconds between frames.
	speed = 12
	// patience only keeps a broken test from hanging.
	patience = time.Minute
)

// endpoint is a station behind its TCP ports.
type endpoint struct {
	*hub.Hub
	address netip.AddrPort
	quit    chan struct{}
	running *sync.WaitGroup
	stop    func()
}

// twoStations serves a simulated pair until the test ends.
func twoStations(tb testing.TB) (a, b endpoint) {
	tb.Helper()
	return twoStationsAt(tb, protocol.ARDOP, speed)
}

func twoStationsAt(tb testing.TB, air protocol.Air, speed int) (a, b endpoint) {
	tb.Helper()
	settings := tnc.DefaultSettings()
	settings.Air = air
	live := sim.NewPair(sim.Config{Path: channel.Conditions{Noise: 1e-3, Offset: 30}, A: settings, B: settings}).Live()
	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	tb.Cleanup(func() { stop(); running.Wait() })
	running.Go(func() { live.Run(ctx, speed) })
	serve := func(loop *tnc.Loop) endpoint {
		e := endpoint{quit: make(chan struct{}), running: &running, stop: stop}
		e.Hub = hub.New(loop, hub.Hooks{Quit: sync.OnceFunc(func() { close(e.quit) })})
		for {
			// Pat finds the data port by raising the last digit.
			e.address = netip.AddrPortFrom(netip.MustParseAddr("127.0.0.1"), uint16(20000+10*rand.IntN(1000)))
			if ports, err := Listen(e.address); err == nil {
				running.Go(func() { ports.Serve(&Hub{e.Hub}) })
				return e
			}
		}
	}
	return serve(live.A), serve(live.B)
}

// set changes a setting as the panel would.
func (e endpoint) set(t *testing.T, name, value string) {
	t.Helper()
	setting, _ := tnc.FindSetting(name)
	var err error
	e.Loop.Do(func(s *tnc.Station) {
		settings := s.Settings()
		err = setting.Set(&settings, value)
		if err == nil {
			err = s.Apply(settings)
		}
	})
	ardoptest.Must(t, err)
}

func (e endpoint) dial(t *testing.T, portOffset uint16) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", netip.AddrPortFrom(e.address.Addr(), e.address.Port()+portOffset).String())
	ardoptest.Must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	ardoptest.Must(t, conn.SetDeadline(time.Now().Add(patience)))
	return conn
}

// client is a host program.
type client struct {
	t              *testing.T
	commands, data net.Conn
	in             *bufio.Reader
	lines          []string // all that it has read
	ending         string   // of each line; empty for CR
}

func (e endpoint) attach(t *testing.T, setup ...string) *client {
	t.Helper()
	c := &client{t: t, commands: e.dial(t, 0), data: e.dial(t, 1)}
	c.in = bufio.NewReader(c.commands)
	for _, line := range setup {
		c.say(line)
		c.await(strings.Fields(line)[0])
	}
	return c
}

func (c *client) say(line string) {
	c.t.Helper()
	_, err := c.commands.Write([]byte(line + cmp.Or(c.ending, "\r")))
	ardoptest.Must(c.t, err)
}

func (c *client) send(data []byte) {
	c.t.Helper()
	_, err := c.data.Write(append(binary.BigEndian.AppendUint16(nil, uint16(len(data))), data...))
	ardoptest.Must(c.t, err)
}

// await returns the next line that starts with prefix.
func (c *client) await(prefix string) string {
	c.t.Helper()
	for ending := cmp.Or(c.ending, "\r"); ; {
		line, err := c.in.ReadString(ending[len(ending)-1])
		if err != nil {
			c.t.Fatalf("no %q after %q: %v", prefix, c.lines, err)
		}
		line = strings.TrimSuffix(line, ending)
		c.lines = append(c.lines, line)
		if strings.HasPrefix(line, prefix) {
			return line
		}
	}
}

// ask returns every line up to the reply to a marker sent after the command.
func (c *client) ask(line string) string {
	c.t.Helper()
	first := len(c.lines)
	c.say(line + "\rSLOWCPU")
	c.await("SLOWCPU FALSE")
	return strings.Join(c.lines[first:len(c.lines)-1], "|")
}

func (c *client) block() string {
	c.t.Helper()
	block, err := hub.ReadBlock(c.data)
	ardoptest.Must(c.t, err)
	return string(block)
}

// wantInOrder checks that the lines read so far include these.
func (c *client) wantInOrder(want ...string) {
	c.t.Helper()
	rest := c.lines
	for _, line := range want {
		at := slices.Index(rest, line)
		if at < 0 {
			c.t.Fatalf("%q is missing or out of order in\n%s", line, fmt.Sprintf("%q", c.lines))
		}
		rest = rest[at+1:]
	}
}

// linked returns two hosts whose stations are connected.
func linked(t *testing.T, a, b endpoint) (caller, called *client) {
	t.Helper()
	caller, called = a.attach(t, "MYCALL N0CALL"), b.attach(t, "MYCALL K0TEST-10", "LISTEN TRUE")
	caller.say("ARQCALL K0TEST-10 5")
	caller.await("CONNECTED")
	called.await("CONNECTED")
	return caller, called
}
