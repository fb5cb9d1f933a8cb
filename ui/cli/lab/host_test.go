//go:build lab

package lab

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"heaviside/protocol/ardop/ardoptest"
)

// host is the two sockets of a host program.
type host struct {
	t              testing.TB
	commands, data net.Conn
	in             *bufio.Reader
	heard          []string // of late
}

func attach(t testing.TB, port int, setup string) *host {
	t.Helper()
	dial := func(port int) net.Conn {
		conn, err := net.Dial("tcp", fmt.Sprintf("127.0.0.1:%d", port))
		ardoptest.Must(t, err)
		ardoptest.Must(t, conn.SetDeadline(time.Now().Add(2*time.Minute)))
		t.Cleanup(func() { _ = conn.Close() })
		return conn
	}
	h := &host{t: t, commands: dial(port), data: dial(port + 1)}
	h.in = bufio.NewReader(h.commands)
	h.say(setup+"\rVERSION", "VERSION")
	return h
}

// say sends a line, and returns the first that starts with one of the replies.
func (h *host) say(line string, replies ...string) (got string) {
	h.t.Helper()
	_, err := fmt.Fprint(h.commands, line, "\r")
	for err == nil && !slices.ContainsFunc(replies, func(reply string) bool { return strings.HasPrefix(got, reply) }) {
		got, err = h.in.ReadString('\r')
		h.heard = append(h.heard[max(len(h.heard)-20, 0):], got)
	}
	if err != nil {
		h.t.Fatalf("no %q after %q: %v", replies, h.heard, err)
	}
	return got
}

func (h *host) broadcastHeard() []byte {
	h.t.Helper()
	for {
		var count uint16
		ardoptest.Must(h.t, binary.Read(h.data, binary.BigEndian, &count))
		block := make([]byte, count)
		_, err := io.ReadFull(h.data, block)
		ardoptest.Must(h.t, err)
		if data, found := bytes.CutPrefix(block, []byte("FEC")); found {
			return data
		}
	}
}
