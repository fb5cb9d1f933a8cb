//go:build unix

package hostapi

import (
	"bytes"
	"context"
	"io"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"heaviside/hostapi/internal/hub"
	"heaviside/hostapi/internal/serialhost"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/rig/rigtest"
	"heaviside/tnc"
)

func TestAClickNeverRetunesALink(t *testing.T) {
	t.Parallel()
	a, b := twoStations(t)
	radio := rigtest.NewServer(t)
	a.set(t, "RADIOCTRLPORT", radio.Address)
	a.set(t, "RADIOMODEL", "RIGCTLD")
	linked(t, a, b)
	for range 20 {
		if a.Tune(300) == nil {
			t.Fatal("the radio was told ", radio.Told())
		}
		time.Sleep(20 * time.Millisecond)
	}
}

func TestAnIPv4AddressTakesNoIPv6(t *testing.T) {
	probe, err := net.Listen("tcp6", "[::1]:0")
	if err != nil {
		t.Skip("this computer has no IPv6")
	}
	address := probe.Addr().(*net.TCPAddr).AddrPort()
	ardoptest.Must(t, probe.Close())
	ports, err := Listen(netip.AddrPortFrom(netip.IPv4Unspecified(), address.Port()))
	if err != nil {
		t.Skip("the next port is taken")
	}
	defer ports.Close()
	if conn, err := net.Dial("tcp6", address.String()); err == nil {
		conn.Close()
		t.Error("it took a connection by IPv6")
	}
}

func TestAPactorHostsValuesKeepTheirCase(t *testing.T) {
	t.Parallel()
	a, _ := twoStations(t)
	h := openHost(t, a.offerPort(t))
	h.start("RESTART")
	h.want(31, serialhost.CommandBit, "#radioptton ASCII:tx;", serialhost.ReplyText, "RADIOPTTON now 74783B")
}

// savedAfter posts mail to a real connection, has the host do something, and returns what is saved when it has gone.
func savedAfter(t *testing.T, ours io.ReadWriteCloser, mail []byte, host func()) []byte {
	t.Helper()
	o := &office{folder: t.TempDir()}
	log := tnc.NewLog(io.Discard, o.folder, "test")
	defer log.Close()
	settings := tnc.DefaultSettings()
	settings.DebugLog = false
	loop := tnc.NewLoop(tnc.NewStation(tnc.Parts{Settings: settings, Log: log}))
	ctx, stop := context.WithCancel(t.Context())
	go loop.Run(ctx)
	socket, core := hub.NewSocket(ours), hub.New(loop, hub.Hooks{})
	socket.Post(hub.Message{Bytes: mail, Mail: mail})
	o.running.Go(func() {
		_ = core.RunSocket(socket, nil, func(s *hub.Socket) error {
			_, err := io.Copy(io.Discard, s)
			return err
		})
	})
	time.Sleep(200 * time.Millisecond)
	host()
	o.running.Wait()
	stop()
	<-loop.Done()
	return o.saved()
}

func TestMailInTheKernelIsSavedIfItsHostNeverReadItAndOnlyThen(t *testing.T) {
	t.Parallel()
	mail := []byte(strings.Repeat("mail ", 200))
	for _, reads := range []bool{false, true} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		ardoptest.Must(t, err)
		host, err := net.Dial("tcp", listener.Addr().String())
		ardoptest.Must(t, err)
		ours, err := listener.Accept()
		ardoptest.Must(t, err)
		ardoptest.Must(t, listener.Close())
		saved := savedAfter(t, ours, mail, func() {
			if reads {
				_, _ = io.ReadFull(host, make([]byte, len(mail)))
			}
			host.Close()
		})
		if reads && saved != nil || !reads && !bytes.Equal(saved, mail) {
			t.Errorf("it read them: %t, and %d bytes were saved", reads, len(saved))
		}
	}
}
