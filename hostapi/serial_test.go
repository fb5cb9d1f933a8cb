//go:build unix

package hostapi

import (
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/hostapi/internal/hub"
	"heaviside/hostapi/internal/serialhost"

	ptc "github.com/harenber/ptc-go/v2/pactor"
	"github.com/la5nta/wl2k-go/transport"

	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
)

// received reads ARQ blocks until it has so many bytes.
func (c *client) received(count int) (got string) {
	c.t.Helper()
	for len(got) < count {
		if data, found := strings.CutPrefix(c.block(), "ARQ"); found {
			got += data
		}
	}
	return got
}

func TestAMessageCrossesFromANoisySerialLineToTCPAndBack(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	called, h := b.attach(t, "MYCALL K0TEST", "LISTEN TRUE"), openHost(t, a.offerPort(t))
	h.start("",
		"\x1BARDOP", "INITIALIZE", "VERSION", "CWID False", "PROTOCOLMODE ARQ", "ARQTIMEOUT 600",
		"MYCALL N0CALL") // as BPQ32 does
	h.noise = rand.New(rand.NewPCG(1, 2))
	h.want(32, serialhost.ResetBit, "STATE\r", serialhost.ReplyText, "STATE DISC")
	h.want(32, 0, "ARQCALL K0", serialhost.ReplyEmpty, "")
	h.want(32, 0, "TEST 5\r", serialhost.ReplyText, "ARQCALL K0TEST 5")
	h.collect(32, "CONNECTED K0TEST 2000\r")
	message := append(ardoptest.Bytes(h.noise, 4000), "\xAA\xAA\xAA\x55\xAA\x00"...)
	for block := range slices.Chunk(message, 254) {
		h.want(33, 0, string(hub.DataBlock("", block)), serialhost.ReplyEmpty, "")
	}
	if called.received(len(message)) != string(message) {
		t.Error("the message changed on its way out")
	}
	called.send(message)
	in, got := strings.NewReader(h.collect(33, string(message[len(message)-6:]))), ""
	for block, err := hub.ReadBlock(in); err == nil; block, err = hub.ReadBlock(in) {
		got += strings.TrimPrefix(string(block), "ARQ")
	}
	if got != string(message) || h.faults < 10 {
		t.Errorf("%d of %d bytes came back, through %d faults", len(got), len(message), h.faults)
	}
}

func TestTheNativeChannels(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	h := openHost(t, a.offerPort(t))
	h.start("\x1B")
	h.want(255, serialhost.CommandBit, "G", serialhost.ReplyText, "")
	h.want(32, 0, "C:MYCALL N0CALL\rPURGEBUFFER\r", serialhost.ReplyText, "MYCALL now N0CALL")
	h.want(255, serialhost.CommandBit, "G", serialhost.ReplyText, "\x21")
	h.want(32, serialhost.CommandBit, "G", serialhost.ReplyData, "BUFFER 0\rPURGEBUFFER\r")
	h.want(32, 0, "BREAK\r", serialhost.ReplyEmpty, "")
	h.want(33, 0, "\x00\x09short", serialhost.ReplyFailure,
		"FAULT nothing was queued: the count is not that of the data")
	h.want(34, serialhost.CommandBit, "G", serialhost.ReplyEmpty, "")
	h.want(254, serialhost.CommandBit, "G3", serialhost.ReplyData, "\x87\x00\x00\x80")
	h.want(7, serialhost.CommandBit, "Z", serialhost.ReplyFailure, "INVALID COMMAND on channel 7")
	h.want(32, serialhost.CommandBit, "JHOST0", serialhost.ReplyEmpty, "")

	// Back in text mode, a stray frame's contents are no commands.
	h.exchange(string(serialhost.Seal(hostFrame(33, 0, "\rMYCALL K0TEST\r")))+"myc\r\n", "Mycall: >N0CALL<\r\n\rcmd: ")
	h.exchange("JHOST1\r\x20\x00\x05STATE\r", "\x20\x01STATE DISC\x00")
	h.exchange("\x01\x01\x01\x01\x01",
		"\x01\x02INVALID COMMAND on channel 1\x00") // how such hosts find their place again
	h.exchange("\x00\x01\x05JHOST0PAC\r", "\x00\x00\rpac: ")
}

func TestTheCATChannelReachesTheRadio(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	cable := filepath.Join(t.TempDir(), "radio")
	port, err := serialhost.OfferTerminal(cable)
	ardoptest.Must(t, err)
	t.Cleanup(func() { _ = port.Close() })
	a.set(t, "RADIOCTRLPORT", cable)
	h, radio := openHost(t, a.offerPort(t)), port.(serialhost.PseudoTerminal).Master
	h.start("")
	h.want(253, 0, "FA;", serialhost.ReplyEmpty, "")
	h.want(253, serialhost.CommandBit, "#TRX T 49443B", serialhost.ReplyEmpty, "")
	got := make([]byte, 6)
	if _, err := io.ReadFull(radio, got); string(got) != "FA;ID;" {
		t.Fatalf("the radio got %q, %v", got, err)
	}
	_, err = radio.WriteString("ID019;")
	ardoptest.Must(t, err)
	h.collect(253, "ID019;")
}

func TestAPersonAtATerminalMakesAContact(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	called, h := b.attach(t, "MYCALL K0TEST", "LISTEN TRUE"), openHost(t, a.offerPort(t))
	h.exchange("mycall n0call\r", "Mycall: >N0CALL<\r\n\rcmd: ")
	h.exchange("arqtimeout 600\r", "ARQTIMEOUT now 600")
	h.exchange("arqcall k0test 5\r", "CONNECTED K0TEST 2000\r\n")
	h.exchange("ABORT is only a word\r\n", "")
	if called.received(1) != "ABORT is only a word\r" {
		t.Error("the line did not arrive")
	}
	called.send([]byte("73\x1B[2J\r"))
	h.exchange("", "73?[2J\r\n")
	h.exchange("\x1Bdisconnect\r", "Disconnected\r\n\rcmd: ")
}

func TestLosingASerialHostEndsItsLink(t *testing.T) {
	t.Parallel()
	for _, unplugged := range []bool{true, false} {
		a, b := twoStations(t)
		if !unplugged {
			a.PollPatience = 2 * time.Second
		}
		name := a.offerPort(t)
		called, h := b.attach(t, "MYCALL K0TEST", "LISTEN TRUE", "ARQTIMEOUT 600"), openHost(t, name)
		h.start("MYCALL N0CALL", "ARQTIMEOUT 600")
		h.ask(32, 0, "ARQCALL K0TEST 5\r")
		h.collect(32, "CONNECTED")
		if unplugged {
			ardoptest.Must(t, h.Close())
		}
		called.await("STATUS ARQ CONNECTION ENDED WITH N0CALL")
		openHost(t, name).exchange("\r", "cmd: ")
	}
}

func TestAHostThatPollsIsToldToUnkeyWhenWeQuit(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	h := openHost(t, a.offerPort(t))
	h.start("MYCALL N0CALL")
	h.ask(32, 0, "TWOTONETEST\r")
	got := h.collect(32, "PTT TRUE")
	a.stop()
	<-a.Loop.Done()
	got += h.collect(32, "NEWSTATE OFFLINE")
	if !strings.Contains(got, "PTT FALSE") {
		t.Errorf("got %q", got)
	}
}

func TestAnEmptySerialPortAnswersNoCalls(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	h := openHost(t, a.offerPort(t))
	h.exchange("MYCALL K0TEST\r", "cmd: ")
	caller := b.attach(t, "MYCALL N0CALL")
	caller.say("ARQCALL K0TEST 2")
	caller.await("STATUS CONNECT TO K0TEST FAILED!")
	h.exchange("LISTEN TRUE\r", "cmd: ")
	caller.say("ARQCALL K0TEST 5")
	h.exchange("", "CONNECTED N0CALL")
}

func TestNoFileIsReplacedOrWritten(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	file := filepath.Join(t.TempDir(), "mail")
	ardoptest.Must(t, os.WriteFile(file, []byte("kept"), 0o600))
	_, err := serialhost.OfferTerminal(file)
	host := a.attach(t, "RADIOCTRLPORT "+file)
	replies := host.ask("RADIOHEX 00") + host.ask("SERIALPORT PTY:"+file)
	if kept, _ := os.ReadFile(file); err == nil || string(kept) != "kept" || strings.Count(replies, "FAULT") != 2 {
		t.Error(err, kept, replies)
	}
}

func TestBPQsPactorDriverTakesACall(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	caller, h := b.attach(t, "MYCALL N0CALL"), openHost(t, a.offerPort(t))
	h.start(
		strings.Split(
			",\x1BRESTART,QUIT,TONES 4,MAXERR 30,CWID 0 2,PTCC 0,VER,MYLEVEL 2,LISTEN 0,PAC CMSG 0,PTCHN 31,MYCALL K0TEST",
			",",
		)...)
	h.want(31, serialhost.CommandBit|serialhost.ResetBit, "L", serialhost.ReplyText, "0 0 0 0 0 0")
	h.want(31, serialhost.CommandBit, "%W0", serialhost.ReplyText, "1")
	caller.say("ARQCALL K0TEST 5")
	caller.await("CONNECTED K0TEST 500")
	h.collect(31, "(31) CONNECTED to N0CALL")
	caller.send([]byte("Hello"))
	h.collect(31, "Hello")
	h.want(31, 0, "73", serialhost.ReplyEmpty, "")
	h.want(31, serialhost.CommandBit, "D", serialhost.ReplyEmpty, "")
	h.collect(31, "(31) DISCONNECTED fm N0CALL")
	h.want(31, serialhost.CommandBit, "%T", serialhost.ReplyText, "2")
	if caller.received(2) != "73" {
		t.Error("the last words were lost")
	}
}

func TestPatsPactorDriverMakesALink(t *testing.T) {
	lengthy(t)
	t.Parallel()
	if racing {
		t.Skip("the driver has data races of its own")
	}
	a, b := twoStations(t)
	a.set(t, "ARQTIMEOUT", "600")
	called := b.attach(t, "MYCALL K0TEST", "LISTEN TRUE", "ARQTIMEOUT 600")
	modem, err := ptc.OpenModem(a.offerPort(t), 57600, "N0CALL", "", "")
	ardoptest.Must(t, err)
	conn, err := modem.DialURL(&transport.URL{Scheme: "pactor", Target: "K0TEST"})
	ardoptest.Must(t, err)
	message := ardoptest.Bytes(rand.New(rand.NewPCG(3, 4)), 700)
	called.send(message)
	go func() { _, _ = conn.Write(message) }()
	var got []byte
	for buffer := make([]byte, 256); len(got) < len(message); {
		n, err := conn.Read(buffer)
		ardoptest.Must(t, err)
		got = append(got, buffer[:n]...)
	}
	if string(got) != string(message) || called.received(len(message)) != string(message) {
		t.Error("the message changed")
	}
	ardoptest.Must(t, conn.Close())
	called.await("STATUS ARQ CONNECTION ENDED WITH N0CALL")
}

// Whatever comes down the line, the TNC ends up in no host's hands once it is closed.
func FuzzSerialLine(f *testing.F) {
	f.Add("ARDOP\rJHOST1\r\x20\x00\x05STATE\r\x21\x00\x02\x00\x01x\xFF\x01\x00G")
	f.Add("RESTART\rPTCH 4\rPSKA 300\rJHOST1\r\x04\x01\x00L\x04\x01\x04#MYL \x04\x00\x00x\x04\x01\x00D")
	f.Add("\x1E\x1BMYC\r\xAA\xAAJHOST4\r\xAA\xAA\xFF\x01\x00G\x6B\x55")
	a, _ := twoStations(f)
	f.Fuzz(func(t *testing.T, stream string) {
		if words := strings.ToUpper(strings.ReplaceAll(stream, "\x00", "")); strings.Contains(words, "RADIO") ||
			strings.Contains(words, "FECSEND") {
			return // the one would open ports that the fuzzer made up, and the other waits
		}
		line := hub.NewSocket(struct {
			io.Reader
			io.WriteCloser
		}{strings.NewReader(stream), discard{}})
		err := line.Run(nil, func(s *hub.Socket) error { return serialhost.ServeLine(a.Hub, s, tnc.UsualDialect) })
		a.Loop.Do(func(s *tnc.Station) {
			s.Purge()
			if err == nil || a.Company().Hosts != 0 {
				t.Error(err, a.Company())
			}
		})
	})
}

type discard struct{}

func (discard) Write(b []byte) (int, error) { return len(b), nil }
func (discard) Close() error                { return nil }

func TestTheSerialPortSpeaksAsIn2016IfSetTo(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	a.set(t, "SERIALDIALECT", "2016CRC")
	h, ready := openHost(t, a.offerPort(t)), "c:RDY\r\xD9\xFD"
	h.exchange("", ready)
	h.exchange("C:MYCALL K1ABC\r\x99\xCD", ready)
	if got := a.attach(t).ask("MYCALL"); got != "MYCALL K1ABC" {
		t.Error(got)
	}
}
