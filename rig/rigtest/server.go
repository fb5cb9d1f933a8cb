// Package rigtest plays rigctld for the tests of other packages.
package rigtest

import (
	"bufio"
	"cmp"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
)

// Server has a radio that starts on 14105 kHz.
type Server struct {
	Address string

	mu            sync.Mutex
	dial, refused string
	ptt, pttType  string
	told          []string
}

// NewServer listens on loopback until the test ends.
func NewServer(tb testing.TB) *Server {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = listener.Close() })
	s := &Server{Address: listener.Addr().String(), dial: "14105000"}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go func() {
				for lines := bufio.NewScanner(conn); lines.Scan(); {
					_, _ = fmt.Fprintln(conn, s.answer(lines.Text()))
				}
				_ = conn.Close()
			}()
		}
	}()
	return s
}

func (s *Server) answer(command string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch command {
	case `\chk_vfo`:
		return "0"
	case `\dump_state`:
		return "1\n2\n0\nptt_type=" + cmp.Or(s.pttType, "0x5") + "\ndone"
	case "f":
		return s.dial
	case "t":
		return cmp.Or(s.ptt, "0")
	case "l SWR":
		return "RPRT -11"
	}
	s.told = append(s.told, command)
	if command == s.refused {
		return "RPRT -9"
	}
	if dial, tunes := strings.CutPrefix(command, "F "); tunes {
		s.dial = dial
	}
	if ptt, keys := strings.CutPrefix(command, "T "); keys {
		s.ptt = ptt
	}
	return "RPRT 0"
}

// Refuse makes one command fail from now on.
func (s *Server) Refuse(command string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refused = command
}

// KeyBy gives Hamlib's number for the way in which the server keys its radio.
func (s *Server) KeyBy(pttType int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pttType = fmt.Sprintf("%#x", pttType)
}

// Told returns the commands so far, less the queries.
func (s *Server) Told() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.told)
}
