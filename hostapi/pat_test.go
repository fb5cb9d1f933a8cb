//go:build !race

// Pat's library has data races of its own.

package hostapi

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"testing"

	pat "github.com/la5nta/wl2k-go/transport/ardop"

	"heaviside/protocol/ardop/ardoptest"
)

func openPat(t *testing.T, e endpoint, call, locator string) *pat.TNC {
	t.Helper()
	client, err := pat.OpenTCP(e.address.String(), call, locator)
	ardoptest.Must(t, err)
	t.Cleanup(func() { _ = client.Close() })
	ardoptest.Must(t, errors.Join(client.SetARQBandwidth(pat.Bandwidth2000Max), client.SetCWID(false), client.Ping()))
	return client
}

func TestPatsLibraryTalksThroughTwoStations(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	caller, called := openPat(t, a, "N0CALL", "FN42"), openPat(t, b, "K0TEST", "")
	listener, err := called.Listen()
	ardoptest.Must(t, err)
	random := rand.New(rand.NewPCG(1, 1))
	message, reply := ardoptest.Bytes(random, 3000), ardoptest.Bytes(random, 300)

	rest := make(chan []byte, 1)
	go func() {
		defer close(rest)
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		in, got := bufio.NewReader(conn), make([]byte, len(message))
		if _, err := io.ReadFull(in, got); err == nil && bytes.Equal(got, message) &&
			conn.RemoteAddr().String() == "N0CALL" {
			_, _ = conn.Write(reply)
			last, _ := io.ReadAll(in)
			rest <- last
		}
	}()

	conn, err := caller.DialBandwidth("K0TEST", pat.Bandwidth1000Max, 5)
	ardoptest.Must(t, err)
	_, err = conn.Write(message)
	ardoptest.Must(t, err)
	got := make([]byte, len(reply))
	_, err = io.ReadFull(bufio.NewReader(conn), got)
	ardoptest.Must(t, err)
	_, err = conn.Write([]byte("FQ\r"))
	ardoptest.Must(t, errors.Join(err, conn.Close()))
	if last := <-rest; !bytes.Equal(got, reply) || string(last) != "FQ\r" {
		t.Errorf("the reply was whole: %v; the last words were %q", bytes.Equal(got, reply), last)
	}
}

func TestPatsLibraryLearnsOfAFailedCall(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	if _, err := openPat(t, a, "N0CALL", "FN42").DialBandwidth("K0TEST", pat.Bandwidth500Max, 2); !errors.Is(err,
		pat.ErrConnectTimeout) {
		t.Errorf("got %v", err)
	}
}
