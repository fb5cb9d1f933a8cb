package hostapi

import (
	"bufio"
	"context"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing/synctest"
	"time"

	"heaviside/hostapi/internal/hub"
	"heaviside/hostapi/internal/tcphost"

	"heaviside/dsp/channel"
	"heaviside/protocol"
	"heaviside/tnc"
	"heaviside/tnc/sim"
)

// office is a station whose hosts come by pipes, and a far station that answers to two call signs.
// It belongs in a synctest bubble, where nothing moves but by its methods.
type office struct {
	air     protocol.Air
	live    *sim.Live
	server  *tcphost.Server
	folder  string
	elapsed time.Duration
	running sync.WaitGroup

	target       protocol.CallSign // as whom the far station is linked
	delivered    map[protocol.CallSign][]byte
	acknowledged int // of what the far station has sent
}

var (
	nearCall = protocol.MustCallSign("N0CALL")
	farCalls = []protocol.CallSign{protocol.MustCallSign("K0TEST"), protocol.MustCallSign("VK0TEST")}
)

// newOffice keeps its log in folder. The station runs until closeDown.
func newOffice(air protocol.Air, folder string) (o *office, closeDown func()) {
	config := sim.Config{
		Path: channel.Conditions{Noise: 1e-3},
		A:    tnc.DefaultSettings(),
		B:    tnc.DefaultSettings(),
		LogA: tnc.NewLog(io.Discard, folder, "test"),
	}
	config.A.Air, config.A.MyCall, config.A.DebugLog, config.A.Winmor.CallTries = air, nearCall, false, 4
	config.B.Air, config.B.MyCall, config.B.AuxCalls = air, farCalls[0], farCalls
	pair := sim.NewPair(config)
	o = &office{air: air, folder: folder, delivered: map[protocol.CallSign][]byte{}}
	pair.B.Observe(o.followFar)
	o.live = pair.Live()
	ctx, stop := context.WithCancel(context.Background())
	o.running.Go(func() { o.live.A.Run(ctx) })
	o.running.Go(func() { o.live.B.Run(ctx) })
	o.server = tcphost.NewServer(hub.New(o.live.A, hub.Hooks{}))
	return o, sync.OnceFunc(func() {
		stop()
		o.running.Wait()
		config.LogA.Close()
		time.Sleep(2 * hub.LastWords)
	})
}

func (o *office) followFar(event protocol.Event) {
	switch e := event.(type) {
	case protocol.Called:
		o.target = e.Target
	case protocol.Received:
		if e.Origin == protocol.FromLink {
			o.delivered[o.target] = append(o.delivered[o.target], e.Data...)
		}
	case protocol.Delivered:
		o.acknowledged += e.Bytes
	}
}

func (o *office) far(f func(*tnc.Station)) { o.live.B.Do(f) }

// farCall has the far station call us under one of its call signs, if it is free.
func (o *office) farCall(as protocol.CallSign) {
	o.far(func(s *tnc.Station) {
		if settings := s.Settings(); s.State() == protocol.Disc {
			settings.MyCall, o.target = as, as
			_, _ = s.Apply(settings), s.Call(nearCall, 4) // neither can fail on an idle, simulated station
		}
	})
}

func (o *office) status() (status tnc.Status) {
	o.live.A.Do(func(s *tnc.Station) { status = s.Status() })
	return status
}

func (o *office) run(d time.Duration) { o.until(d, func() bool { return false }) }

func (o *office) until(limit time.Duration, done func() bool) bool {
	for end := o.elapsed + limit; o.elapsed < end && !done(); o.elapsed += sim.Tick {
		o.live.Step()
		time.Sleep(sim.Tick)
		synctest.Wait()
	}
	return done()
}

// saved is the mail that no host took.
func (o *office) saved() (mail []byte) {
	names, _ := filepath.Glob(filepath.Join(o.folder, "undelivered-*.bin"))
	for _, name := range names {
		more, _ := os.ReadFile(name)
		mail = append(mail, more...)
	}
	return mail
}

func (o *office) dial(serve func(*hub.Socket) error) net.Conn {
	near, far := net.Pipe()
	o.running.Go(func() { _ = o.server.Hub.RunSocket(hub.NewSocket(far), o.live.A.Done(), serve) })
	return near
}

// clerk is a host program in either dialect.
type clerk struct {
	*office
	commands, data net.Conn
	onLine         func(string)

	mu           sync.Mutex
	lines        []string
	stalledUntil time.Time // it does not read its data
	mail         []byte    // its bytes are all above 127, unlike those of a monitored call
}

// attach opens the command socket alone.
func (o *office) attach() *clerk {
	c := &clerk{office: o, commands: o.dial(o.server.ServeCommands), onLine: func(string) {}}
	o.running.Go(func() {
		for in := bufio.NewReader(c.commands); ; {
			line, err := hub.ReadLine(in)
			if err != nil {
				return
			}
			c.mu.Lock()
			c.lines = append(c.lines, line)
			c.mu.Unlock()
			c.onLine(line)
		}
	})
	c.say("VERSION")
	return c
}

func (c *clerk) openData() *clerk {
	data := c.dial(c.server.ServeData)
	c.data = data
	c.running.Go(func() {
		for buffer := make([]byte, 4096); ; {
			c.mu.Lock()
			stall := time.Until(c.stalledUntil)
			c.mu.Unlock()
			time.Sleep(stall)
			var block []byte
			var err error
			if c.air == protocol.ARDOP {
				block, err = hub.ReadBlock(data)
			} else if n, failed := data.Read(buffer); n > 0 {
				block = buffer[:n]
			} else {
				err = failed
			}
			if err != nil {
				return
			}
			for _, b := range block {
				if b > 127 {
					c.mail = append(c.mail, b)
				}
			}
		}
	})
	synctest.Wait()
	return c
}

// say returns the lines that follow at once.
func (c *clerk) say(line string) string {
	synctest.Wait()
	before := len(c.lines)
	_, _ = io.WriteString(c.commands, line+"\r") // a test that depends on it will show a failure
	synctest.Wait()
	return strings.Join(c.lines[before:], "|")
}

func (c *clerk) call(target protocol.CallSign) string {
	if c.air == protocol.WINMOR {
		return c.say("CONNECT " + target.String())
	}
	return c.say("ARQCALL " + target.String() + " 4")
}

func (c *clerk) abort() {
	c.say([...]string{protocol.ARDOP: "ABORT", protocol.WINMOR: "DIRTYDISCONNECT"}[c.air])
}

func (c *clerk) write(data []byte) {
	if c.air == protocol.ARDOP {
		data = hub.DataBlock("", data)
	}
	_, _ = c.data.Write(data) // the same
	synctest.Wait()
}

func (c *clerk) leave() {
	for _, conn := range []net.Conn{c.commands, c.data} {
		if conn != nil {
			_ = conn.Close() // a pipe always closes
		}
		synctest.Wait()
	}
}

func (c *clerk) saw(start string) bool {
	return slices.ContainsFunc(c.lines, func(line string) bool { return strings.HasPrefix(line, start) })
}

var unsentReport = regexp.MustCompile(`^(?:STATUS (\d+) UNACKNOWLEDGED BYTES PURGED|FAULT (\d+) bytes were not queued)`)

// reported is the bytes that it has been told were not sent.
func (c *clerk) reported() (bytes int) {
	for _, line := range c.lines {
		if match := unsentReport.FindStringSubmatch(line); match != nil {
			n, _ := strconv.Atoi(match[1] + match[2]) // it is digits
			bytes += n
		}
	}
	return bytes
}
