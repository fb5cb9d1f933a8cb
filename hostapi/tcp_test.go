package hostapi

import (
	"bytes"
	"flag"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"

	"heaviside/hostapi/internal/hub"

	"go.uber.org/goleak"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
)

// testsAtOnce stands in for the number of cores, since the tests in real time mostly wait.
// Those in virtual time keep a core busy, so they are not parallel with these, and run first.
const testsAtOnce = "6"

func TestMain(m *testing.M) {
	// The command line is parsed later, so -parallel still counts.
	if err := flag.Set("test.parallel", testsAtOnce); err != nil {
		panic(err)
	}
	// Pat's library leaves its own goroutines behind.
	const pat = "github.com/la5nta/wl2k-go/transport/ardop."
	goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction(pat+"decodeTNCStream"),
		goleak.IgnoreAnyFunction(pat+"(*TNC).Listen.func1"))
}

func TestAFastLinkAsHostsSeeIt(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	caller, called := linked(t, a, b)
	caller.send([]byte("Hello"))
	caller.await("BUFFER 5")
	caller.await("NEWSTATE IDLE")
	called.send([]byte("73"))
	if there, back := called.block(), caller.block(); there != "ARQHello" || back != "ARQ73" {
		t.Errorf("got %q and %q", there, back)
	}
	caller.say("DISCONNECT")
	caller.await("NEWSTATE DISC")
	called.await("NEWSTATE DISC")
	caller.wantInOrder("CONNECTED K0TEST-10 2000",
		"BUFFER 5", "NEWSTATE ISS ", "BUFFER 0", "NEWSTATE IDLE ", "NEWSTATE IRS ", "STATUS INITIATING ARQ DISCONNECT",
		"DISCONNECTED", "STATUS ARQ CONNECTION ENDED WITH K0TEST-10", "NEWSTATE DISC ")
	called.wantInOrder("CONNECTED N0CALL 2000",
		"BUFFER 2", "NEWSTATE ISS ", "BUFFER 0", "DISCONNECTED", "NEWSTATE DISC ")
	b.Loop.Do(func(s *tnc.Station) {
		if s.Status().Fast.Good == 0 {
			t.Errorf("Kennelly's part was %+v", s.Status().Fast)
		}
	})
}

func TestALinkAsHostsSeeIt(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	a.set(t, "FASTMODE", "OFF")
	b.set(t, "FASTMODE", "OFF")
	caller, called := linked(t, a, b)
	caller.send([]byte("Hello"))
	if got := called.block(); got != "ARQHello" {
		t.Errorf("got %q", got)
	}
	called.send([]byte("73"))
	if got := caller.block(); got != "ARQ73" {
		t.Errorf("got %q", got)
	}
	caller.say("DISCONNECT")
	if own, heard := caller.block(), called.block(); own != "IDF N0CALL:[] " || heard != "IDFID:N0CALL []:" {
		t.Errorf("the ID came as %q and %q", own, heard)
	}
	caller.await("NEWSTATE DISC")
	called.await("NEWSTATE DISC")
	caller.wantInOrder("ARQCALL K0TEST-10 5",
		"NEWSTATE ISS ", "PTT TRUE", "PTT FALSE", "CONNECTED K0TEST-10 2000",
		"STATUS ARQ CONNECTION ESTABLISHED WITH K0TEST-10, SESSION BW = 2000 HZ", "NEWSTATE IDLE ", "BUFFER 0",
		"BUFFER 5", "NEWSTATE ISS ", "BUFFER 0", "NEWSTATE IDLE ", "BUFFER 0",
		"STATUS BREAK received from Protocol State IDLE, new state IRS", "NEWSTATE IRS ", "DISCONNECT NOW TRUE",
		"STATUS INITIATING ARQ DISCONNECT", "DISCONNECTED", "STATUS ARQ CONNECTION ENDED WITH K0TEST-10", "BUFFER 0",
		"NEWSTATE DISC ")
	called.wantInOrder("PENDING", "TARGET K0TEST-10", "NEWSTATE IRS ", "PTT TRUE", "PTT FALSE", "CONNECTED N0CALL 2000",
		"STATUS ARQ CONNECTION FROM N0CALL: SESSION BW = 2000 HZ", "BUFFER 2", "NEWSTATE IRStoISS ",
		"STATUS QUEUE BREAK new Protocol State IRStoISS", "NEWSTATE ISS ", "BUFFER 0", "DISCONNECTED", "NEWSTATE DISC ")
}

func TestFailedCallsTellPatAndBPQ(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	caller, other := a.attach(t, "MYCALL N0CALL", "ARQBW 500MAX"), b.attach(t, "MYCALL K0TEST", "ARQBW 2000FORCED")
	caller.say("arqcall vk0test 1")
	caller.await("STATUS")
	caller.wantInOrder("arqcall vk0test 1", "NEWSTATE DISC ", "STATUS CONNECT TO VK0TEST FAILED!")
	if got := other.block(); got != "ARQ [ConReq500M: N0CALL > VK0TEST]" {
		t.Errorf("the monitor got %q", got)
	}
	caller.say("ARQCALL K0TEST 3")
	caller.await("NEWSTATE DISC")
	caller.wantInOrder("REJECTEDBW K0TEST",
		"STATUS ARQ CONNECTION REJECTED BY K0TEST, INCOMPATIBLE BW.", "NEWSTATE DISC ")
	other.await("REJECTEDBW N0CALL")
	other.wantInOrder("PENDING", "CANCELPENDING", "PENDING")
}

func TestPingAndBroadcast(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	sender, listener := a.attach(t, "MYCALL N0CALL", "PROTOCOLMODE FEC"), b.attach(t, "MYCALL K0TEST",
		"PROTOCOLMODE FEC")
	sender.say("FECSEND TRUE") // ARIM's command can overtake its data
	sender.send([]byte("CQ CQ"))
	if got := listener.block(); got != "FECCQ CQ" {
		t.Errorf("got %q", got)
	}
	sender.await("NEWSTATE DISC")
	sender.wantInOrder("BUFFER 5",
		"NEWSTATE FECSEND ", "FECSEND now TRUE", "PTT TRUE", "PTT FALSE", "BUFFER 0", "NEWSTATE DISC ")
	sender.say("PING K0TEST 2")
	sender.await("PINGACK 21 ")
	listener.await("PING N0CALL>K0TEST 21 ")
	listener.await("PINGREPLY")
	listener.wantInOrder("NEWSTATE FECRCV ", "NEWSTATE DISC ", "PENDING")
}

func TestLosingEitherSocketUnkeysAndEndsTheLink(t *testing.T) {
	t.Parallel()
	for _, lose := range []func(*client) error{func(c *client) error { return c.commands.Close() }, func(c *client) error { return c.data.Close() }} {
		a, b := twoStations(t)
		caller, called := linked(t, a, b)
		watcher := a.attach(t, "STATE")
		caller.send(bytes.Repeat([]byte("x"), 50000))
		caller.await("NEWSTATE ISS")
		caller.await("PTT TRUE")
		ardoptest.Must(t, lose(caller))
		called.await("DISCONNECTED")
		watcher.await("NEWSTATE DISC")
		keying := slices.DeleteFunc(watcher.lines, func(line string) bool { return !strings.HasPrefix(line, "PTT") })
		if keying[len(keying)-1] != "PTT FALSE" {
			t.Errorf("PTT went %q", keying)
		}
	}
}

func TestANewcomerCannotTakeOverALink(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	caller, called := linked(t, a, b)
	newcomer := b.attach(t)
	for _, line := range []string{"INITIALIZE", "ABORT", "MYCALL VK0TEST", "CLOSE"} {
		newcomer.say(line)
		newcomer.await("FAULT another host is using the link")
	}
	newcomer.send([]byte("intrusion"))
	newcomer.await("FAULT 9 bytes were not queued")
	ardoptest.Must(t, newcomer.commands.Close())
	caller.send([]byte("still here"))
	if got := called.block(); got != "ARQstill here" || strings.Contains(called.ask("BUFFER"), "FAULT") {
		t.Errorf("got %q after %q", got, called.lines)
	}
	if stolen, _ := io.ReadAll(newcomer.data); len(stolen) > 0 {
		t.Errorf("the newcomer got %q", stolen)
	}
}

func TestWithNoHostCallsAreNotAnswered(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	_, err := b.Command("MYCALL K0TEST")
	ardoptest.Must(t, err)
	caller := a.attach(t, "MYCALL N0CALL")
	caller.say("ARQCALL K0TEST 2")
	if got := caller.await("STATUS"); got != "STATUS CONNECT TO K0TEST FAILED!" {
		t.Errorf("got %q", got)
	}
}

func TestAWebPageCannotGiveCommands(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	conn := a.dial(t, 0)
	_, err := conn.Write([]byte("POST / HTTP/1.1\r\nHost: localhost\r\n\r\nMYCALL N0CALL\r"))
	ardoptest.Must(t, err)
	answer, _ := io.ReadAll(conn)
	if reply, _ := a.Command("MYCALL"); len(answer) > 0 || reply != "MYCALL " {
		t.Errorf("it was answered with %q, and now %q", answer, reply)
	}
}

func TestAHundredHostsComeAndGo(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	for range 100 {
		c := a.attach(t, "INITIALIZE")
		c.send([]byte("x"))
		c.await("BUFFER 1")
		ardoptest.Must(t, c.commands.Close()) // as Pat does, it leaves the data socket open
		_, err := io.ReadAll(c.data)
		ardoptest.Must(t, err)
	}
}

func TestATakenPortIsNamed(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	if _, err := Listen(a.address); err == nil || !strings.Contains(err.Error(), a.address.String()) {
		t.Errorf("got %v", err)
	}
}

func TestAFullQueueHoldsTheHostBackOrRefuses(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	block := make([]byte, 1<<15)
	fill := func(c *client) {
		for range protocol.QueueLimit / len(block) {
			c.send(block)
		}
	}
	idle := a.attach(t)
	fill(idle)
	idle.send([]byte("x"))
	idle.await("FAULT 1 bytes were not queued: the send queue would pass its limit")
	idle.ask("PURGEBUFFER")

	caller, called := linked(t, a, b)
	fill(caller)
	caller.send(block[:8000])
	for sent := 0; sent < 8000; {
		sent += len(called.block()) - len(hub.TagARQ)
	}
	// The queue only shrinks from now on, but for the block that was held back.
	for last, grown := protocol.QueueLimit, 0; grown != 8000; {
		now, _ := strconv.Atoi(strings.TrimPrefix(caller.await("BUFFER"), "BUFFER "))
		last, grown = now, now-last
	}
	if slices.ContainsFunc(caller.lines, func(line string) bool { return strings.HasPrefix(line, "FAULT") }) {
		t.Error("the block was refused")
	}
}
