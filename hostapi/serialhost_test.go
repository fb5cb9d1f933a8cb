//go:build unix

package hostapi

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"heaviside/hostapi/internal/serialhost"

	"heaviside/protocol/ardop/ardoptest"
)

// offerPort gives the station a pseudo-terminal, and returns its name.
func (e endpoint) offerPort(t *testing.T) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "tnc")
	e.set(t, "SERIALPORT", "PTY:"+name)
	e.running.Go(func() { serialhost.Serve(e.Hub) })
	until(t, "the port exists", func() bool { _, err := os.Stat(name); return err == nil })
	return name
}

func until(t *testing.T, what string, done func() bool) {
	t.Helper()
	for end := time.Now().Add(patience); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatal("never: ", what)
		}
	}
}

// serialHost is a program on the far end of the pseudo-terminal.
type serialHost struct {
	*os.File
	t      *testing.T
	toggle byte
	noise  *rand.Rand // damages the line, unless nil
	faults int
}

func openHost(t *testing.T, name string) *serialHost {
	t.Helper()
	port, err := os.OpenFile(name, os.O_RDWR|syscall.O_NOCTTY, 0)
	ardoptest.Must(t, err)
	t.Cleanup(sync.OnceFunc(func() { _ = port.Close() }))
	return &serialHost{File: port, t: t}
}

// exchange writes, and reads until what has come ends with want.
func (h *serialHost) exchange(text, want string) {
	h.t.Helper()
	_, err := h.WriteString(text)
	ardoptest.Must(h.t, errors.Join(err, h.SetReadDeadline(time.Now().Add(patience))))
	var got []byte
	for b := make([]byte, 1); !bytes.HasSuffix(got, []byte(want)); got = append(got, b[0]) {
		if _, err := h.Read(b); err != nil {
			h.t.Fatalf("%q gives %q, then %v", text, got, err)
		}
	}
}

// start gives lines in text mode, and enters SCS host mode.
func (h *serialHost) start(lines ...string) {
	h.t.Helper()
	for _, line := range lines {
		h.exchange(line+"\r", ": ")
		h.settle(quietTime)
	}
	h.exchange("JHOST4\r", "")
}

const (
	// quietTime is the silence that ends a reply.
	quietTime = 15 * time.Millisecond
	// replyTime is for a frame that has gone out whole, however busy the computer is. A repeat would bring
	// a second reply, which a Pactor host has no toggle to tell from the next frame's.
	replyTime = 5 * time.Second
)

// settle returns what comes before the line falls quiet, given how long to wait for it to begin.
func (h *serialHost) settle(wait time.Duration) (got []byte) {
	buffer := make([]byte, 1024)
	for ; h.SetReadDeadline(time.Now().Add(wait)) == nil; wait = quietTime {
		n, err := h.Read(buffer)
		got = append(got, buffer[:n]...)
		if err != nil {
			break
		}
	}
	return got
}

// damage drops or changes a byte of one frame in five.
func (h *serialHost) damage(frame []byte) []byte {
	if h.noise == nil || len(frame) == 0 || h.noise.IntN(5) > 0 {
		return frame
	}
	h.faults++
	at := h.noise.IntN(len(frame))
	if h.noise.IntN(2) == 0 {
		return append(frame[:at], frame[at+1:]...)
	}
	frame[at] ^= byte(1 + h.noise.IntN(255))
	return frame
}

// ask repeats a frame until a good reply comes, and returns its kind and body. Only a native TNC copies the toggle.
func (h *serialHost) ask(c serialhost.HostChannel, code byte, body string) (serialhost.ReplyKind, string) {
	h.t.Helper()
	for end := time.Now().Add(patience); time.Now().Before(end); {
		faultsBefore := h.faults
		_, err := h.Write(h.damage(serialhost.Seal(hostFrame(c, code|h.toggle, body))))
		ardoptest.Must(h.t, err)
		wait := replyTime
		if damaged := h.faults > faultsBefore; damaged {
			wait = quietTime
		}
		sealed := h.damage(h.settle(wait))
		reply := bytes.ReplaceAll(sealed, []byte{serialhost.Mark, 0}, []byte{serialhost.Mark})
		if len(reply) < 6 || !bytes.Equal(serialhost.Seal(reply[2:len(reply)-2]), sealed) || reply[2] != byte(c) ||
			c > 31 && c < 253 && reply[3]&serialhost.ToggleBit != h.toggle {
			continue
		}
		h.toggle ^= serialhost.ToggleBit
		kind, text := serialhost.ReplyKind(reply[3]&^serialhost.ToggleBit), string(reply[4:len(reply)-2])
		if kind == serialhost.ReplyData {
			return kind, text[1:]
		}
		return kind, strings.TrimSuffix(text, "\x00")
	}
	h.t.Fatalf("no reply to %q", body)
	return 0, ""
}

func (h *serialHost) want(c serialhost.HostChannel, code byte, body string, kind serialhost.ReplyKind, reply string) {
	h.t.Helper()
	if gotKind, got := h.ask(c, code, body); gotKind != kind || got != reply {
		h.t.Errorf("%q on %d gives %d %q, not %d %q", body, c, gotKind, got, kind, reply)
	}
}

// collect polls a channel until what has come from it holds want.
func (h *serialHost) collect(c serialhost.HostChannel, want string) (got string) {
	h.t.Helper()
	until(h.t, "the channel carries what is wanted", func() bool {
		_, more := h.ask(c, serialhost.CommandBit, "G")
		got += more
		return strings.Contains(got, want)
	})
	return got
}
