// Patwinmor drives two WINMOR TNCs with Pat's former client: a call that fails, and then two links
// with data both ways. Its arguments are their addresses.
package main

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"os"

	"github.com/la5nta/wl2k-go/transport/winmor"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	caller, called := must(winmor.Open(os.Args[1], "N0CALL", "FN42")), must(winmor.Open(os.Args[2], "K0TEST-10", "JN47ab"))
	must(0, caller.SetMaxConnReq(3))
	if _, err := caller.Dial("K0TEST-10"); !errors.Is(err, winmor.ErrConnectTimeout) {
		log.Fatal("a call to a station that was not listening gave ", err)
	}
	listener := must(called.Listen(500))
	for range 2 {
		for !called.Idle() { // it is still identifying
			must(called.Version())
		}
		exchange(caller, listener)
	}
	must(0, errors.Join(listener.Close(), caller.Close()))
}

func exchange(caller *winmor.TNC, listener net.Listener) {
	message, reply, done := make([]byte, 600), make([]byte, 300), make(chan string)
	must(rand.Read(message))
	must(rand.Read(reply))
	go func() {
		conn := must(listener.Accept())
		must(conn.Write(reply)) // as in Winlink, the called station speaks first
		if got := must(io.ReadAll(conn)); !bytes.Equal(got, message) {
			log.Fatalf("the message arrived as %d other bytes", len(got))
		}
		done <- conn.RemoteAddr().String()
	}()
	conn, got := must(caller.Dial("K0TEST-10")), make([]byte, len(reply))
	must(io.ReadFull(conn, got))
	if !bytes.Equal(got, reply) {
		log.Fatal("the reply was changed")
	}
	must(conn.Write(message))
	must(0, conn.Close())
	fmt.Printf("%d bytes from %s and %d back arrived whole\n", len(message), <-done, len(reply))
}
