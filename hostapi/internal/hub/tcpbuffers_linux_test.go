package hub

import (
	"io"
	"net"
	"testing"

	"heaviside/protocol/ardop/ardoptest"
)

func TestWhatALocalHostHasReadIsSeenToTheByte(t *testing.T) {
	for _, c := range [][2]string{{"127.0.0.1:0", "127.0.0.1"}, {"[::1]:0", "::1"}, {":0", "127.0.0.1"}} {
		listener, err := net.Listen("tcp", c[0])
		if err != nil {
			continue // there is no IPv6
		}
		_, port, _ := net.SplitHostPort(listener.Addr().String())
		host, err := net.Dial("tcp", net.JoinHostPort(c[1], port))
		ardoptest.Must(t, err)
		ours, err := listener.Accept()
		ardoptest.Must(t, err)
		_, err = ours.Write(make([]byte, 1000))
		ardoptest.Must(t, err)
		_, err = io.ReadFull(host, make([]byte, 300))
		ardoptest.Must(t, err)
		count, seen := bytesReadByPeer(ours.(*net.TCPConn))
		host.Close()
		_, seenAfterwards := bytesReadByPeer(ours.(*net.TCPConn))
		if count != 300 || !seen || seenAfterwards {
			t.Errorf("%v: %d, %t, and once it has closed %t", c, count, seen, seenAfterwards)
		}
		_, _ = ours.Close(), listener.Close()
	}
}

func FuzzFindAttribute(f *testing.F) {
	f.Add([]byte{5, 0, 8, 0, 1, 0, 0, 0, 6, 0, 2, 0, 7, 7})
	f.Fuzz(func(t *testing.T, list []byte) {
		if value := findAttribute(list, diagInfo); len(value) > max(len(list)-4, 0) {
			t.Errorf("% X has % X", list, value)
		}
	})
}
