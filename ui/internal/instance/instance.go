// Package instance lets a second launch find the program that is running, and ask it to show itself.
// It uses a socket in the user's own folder, since a visit to the host port might disturb another TNC that holds it.
package instance

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"time"
)

// patience is how long the running program has to answer. It may have been stopped.
const patience = 2 * time.Second

func socket(hostPort uint16) string {
	cache, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(cache, "heaviside", fmt.Sprintf("panel-%d", hostPort))
}

// Listen is for the program that holds the host port. If it cannot listen, it is never summoned,
// and a second launch reports that the port is taken.
func Listen(hostPort uint16) (summoned <-chan struct{}, stop func()) {
	name := socket(hostPort)
	if name == "" {
		return nil, func() {}
	}
	if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return nil, func() {}
	}
	_ = os.Remove(name) // one that a crash has left
	listener, err := net.Listen("unix", name)
	if err != nil {
		return nil, func() {}
	}
	calls := make(chan struct{}, 1)
	go answer(listener, calls)
	return calls, func() { _ = listener.Close() }
}

// answer takes calls until the listener is closed.
func answer(listener net.Listener, calls chan<- struct{}) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		select {
		case calls <- struct{}{}:
		default: // one is waiting already
		}
		_, _ = conn.Write([]byte{'\n'}) // the caller may have given up
		_ = conn.Close()
	}
}

// Summon asks the program with that host port to show itself, if there is one.
func Summon(hostPort uint16) (answered bool) {
	conn, err := net.DialTimeout("unix", socket(hostPort), patience)
	if err != nil {
		return false
	}
	defer conn.Close()
	if err := conn.SetDeadline(time.Now().Add(patience)); err != nil {
		return false
	}
	n, _ := conn.Read(make([]byte, 1))
	return n == 1
}
