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
	if name == "" || os.MkdirAll(filepath.Dir(name), 0o700) != nil {
		return nil, func() {}
	}
	_ = os.Remove(name) // one that a crash has left
	listener, err := net.Listen("unix", name)
	if err != nil {
		return nil, func() {}
	}
	calls := make(chan struct{}, 1)
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			select {
			case calls <- struct{}{}:
			default:
			}
			_, _ = conn.Write([]byte{'\n'}) // the caller may have given up
			_ = conn.Close()
		}
	}()
	return calls, func() { _ = listener.Close() }
}

// Summon reports whether a program with that host port has taken the call.
func Summon(hostPort uint16) bool {
	conn, err := net.DialTimeout("unix", socket(hostPort), patience)
	if err != nil {
		return false
	}
	defer conn.Close()
	if conn.SetDeadline(time.Now().Add(patience)) != nil {
		return false
	}
	n, _ := conn.Read(make([]byte, 1))
	return n == 1
}
