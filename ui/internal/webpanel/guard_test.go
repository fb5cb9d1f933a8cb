package webpanel

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"testing"

	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
)

func TestOtherSitesPagesAndNamesAreRefused(t *testing.T) {
	s, own := newSite(t), ownNames()
	for _, headers := range [][]string{
		{"Origin", "http://elsewhere.example"}, {"Origin", "null"}, {"Origin", "http://127.0.0.1:1"}, {"Origin", s.url + ".example"},
		{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site", "Sec-Fetch-Dest", "iframe"},
		{"Host", "elsewhere.example", "Origin", "http://elsewhere.example"}, {"Host", "localhost.example"},
		{"Host", own[len(own)-1] + ".example"}, {"Host", "127.0.0.1.example:8514"},
	} {
		for _, request := range [][2]string{{"GET", "/"}, {"GET", "/events"}, {"POST", "/do/two-tone"}} {
			if status, _ := s.ask(
				request[0], request[1], "", append(headers, "Accept", "text/event-stream")...,
			); status != http.StatusForbidden {
				t.Errorf("%v with %q gets %d", request, headers, status)
			}
		}
	}
	if status, _ := s.ask("GET", "/events", "", "Accept", "image/*"); status != http.StatusNotAcceptable {
		t.Errorf("an image's request for the events gets %d", status)
	}
	for _, headers := range [][]string{
		{}, {"Origin", s.url, "Sec-Fetch-Site", "same-origin"}, {"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"},
		{"Host", "LocalHost:8514"}, {"Host", "[::1]:8514"}, {"Host", "192.0.2.7"}, {"Host", own[len(own)-1] + ".:8514"},
	} {
		if status, text := s.ask("GET", "/", "", headers...); status != http.StatusOK {
			t.Errorf("the page with %q gets %d %s", headers, status, text)
		}
	}
	if status := s.open("GET",
		"/", "", "Cookie",
		strings.Repeat("x", mostHeaderBytes+5000)).StatusCode; status != http.StatusRequestHeaderFieldsTooLarge {
		t.Errorf("long headers get %d", status)
	}
}

// disguising makes connections on loopback seem to come from another computer.
type disguising struct {
	net.Listener
	from string
}

type disguised struct {
	net.Conn
	from string
}

func (d disguising) Accept() (net.Conn, error) {
	conn, err := d.Listener.Accept()
	return disguised{conn, d.from}, err
}

func (d disguised) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.ParseIP(d.from)} }

func TestOnlyComputersOnTheAllowListAreServed(t *testing.T) {
	s := newSite(t)
	for from, want := range map[string]int{"192.0.2.7": http.StatusOK, "198.51.100.7": http.StatusForbidden} {
		listener := listen(t)
		s.shut()
		s.allowed, s.url = tnc.Networks{netip.MustParsePrefix("192.0.2.0/24")}, "http://"+listener.Addr().String()
		s.serve(disguising{listener, from})
		if status, text := s.ask("POST", "/do/abort", ""); status != want ||
			want != http.StatusOK && !strings.Contains(text, "--allow") {
			t.Errorf("%s gets %d %q", from, status, text)
		}
	}
}

func TestAConnectionBeyondTheLimitIsClosedAtOnce(t *testing.T) {
	listener := listen(t)
	g := newGate(listener, nil)
	dial := func() net.Conn {
		conn, err := net.Dial("tcp", listener.Addr().String())
		ardoptest.Must(t, err)
		t.Cleanup(func() { conn.Close() })
		return conn
	}
	taken := make(chan net.Conn, mostConnections+1)
	go func() {
		for conn, err := g.Accept(); err == nil; conn, err = g.Accept() {
			taken <- conn
		}
	}()
	for range mostConnections {
		dial()
	}
	if _, err := dial().Read(make([]byte, 1)); !errors.Is(err, io.EOF) || len(taken) != mostConnections {
		t.Fatalf("%d are taken, and one more gets %v", len(taken), err)
	}
	for range mostConnections {
		(<-taken).Close()
	}
	dial()
	(<-taken).Close() // there is room again
}

func FuzzOnlyAnAddressOrOurOwnNameGetsBy(f *testing.F) {
	f.Add("POST /do/id HTTP/1.1\r\nHost: pi.local:8514\r\nOrigin: http://pi.local:8514\r\n\r\n")
	f.Add("GET http://pi.local.example/ HTTP/1.1\r\nHost: [::1]\r\n\r\n")
	f.Fuzz(func(t *testing.T, text string) {
		r, err := http.ReadRequest(bufio.NewReader(strings.NewReader(text)))
		if err != nil ||
			objection(r.WithContext(context.WithValue(t.Context(), strangerKey{}, false)),
				[]string{"pi.local"}) != nil {
			return
		}
		name, _, _ := strings.Cut(strings.ToLower(r.Host), "%") // an address's zone
		if origin := r.Header.Get("Origin"); origin != "" && !strings.HasSuffix(origin, "//"+r.Host) ||
			strings.ContainsAny(strings.Replace(name, "pi.local", "", 1), "ghijklmnopqrstuvwxyz") {
			t.Errorf("%q from %q gets by", r.Host, origin)
		}
	})
}
