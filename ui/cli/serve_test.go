package cli

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"heaviside/protocol/ardop/ardoptest"
	"heaviside/tnc"
	"heaviside/tnc/audio"
)

// faultySound has a card that panics on the station's goroutine once it is playing.
type faultySound struct {
	noSound
	audio.Card
	wake chan struct{}
}

func (s faultySound) Open(audio.Wiring) (audio.Card, error) { return s, nil }
func (s faultySound) Wake() <-chan struct{}                 { return s.wake }
func (faultySound) Read(heard []float32) []float32          { return heard }
func (faultySound) Play([]float32)                          {}
func (faultySound) Playing() bool                           { panic("a bug") }
func (faultySound) Supplied() int64                         { return 0 }
func (faultySound) Underruns() int                          { return 0 }
func (faultySound) SetLevel(float32)                        {}
func (faultySound) Close()                                  {}

func TestAPanicReachesTheHostAsPTTFalseAndTheUserAsAFailure(t *testing.T) {
	isolate(t)
	for range 20 {
		var stderr bytes.Buffer
		port, status := freePort(), make(chan int)
		go func() {
			program := Program{Stderr: &stderr, Sound: faultySound{wake: make(chan struct{})}, Desktop: fakeDesktop{}}
			status <- program.Run(t.Context(), []string{"--headless", "-H", "MYCALL N0CALL;CONSOLELOG 6", port, "in", "out"})
		}()
		conn, err := net.Dial("tcp", "127.0.0.1:"+port)
		for ; err != nil; conn, err = net.Dial("tcp", "127.0.0.1:"+port) {
			time.Sleep(5 * time.Millisecond)
		}
		_, err = fmt.Fprint(conn, "TWOTONETEST\r")
		ardoptest.Must(t, err)
		said, _ := io.ReadAll(conn)
		if <-status != exitFailed || !strings.Contains(string(said), "PTT TRUE\rPTT FALSE\r") ||
			!strings.Contains(stderr.String(), "a bug") {
			t.Fatalf("the host got %q, and the user %q", said, &stderr)
		}
		ardoptest.Must(t, conn.Close())
	}
}

func TestTheWebPageIsServedOnlyWhereItIsAskedFor(t *testing.T) {
	first, second, hostPort := freePort(), freePort(), freePort()
	for first == second || first == hostPort || second == hostPort {
		first, second = freePort(), freePort()
	}
	served := func(port string) bool {
		reply, err := (&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}).Post(
			"http://127.0.0.1:"+port+"/do/drive", "text/plain", strings.NewReader("35"),
		)
		return err == nil && reply.Body.Close() == nil && reply.StatusCode == http.StatusOK
	}
	setting, _ := tnc.FindSetting("WEBPORT")
	file := filepath.Join(t.TempDir(), "heaviside.ini")
	runOn(t, fakeDesktop{show: func(v View) {
		if !served(first) || v.Choose(setting, second) != nil || served(first) || !served(second) {
			t.Error("it has not moved")
		}
		if err := v.Choose(setting, hostPort); err == nil || !served(second) {
			t.Errorf("a port that is taken gives %v, or loses the page", err)
		}
		if v.Choose(setting, "0") != nil || served(second) {
			t.Error("it is not off")
		}
	}}, nil, "--port", hostPort, "-G", first, "--config", file)
	if saved, _ := os.ReadFile(file); !strings.Contains(string(saved), "DRIVELEVEL = 35") {
		t.Errorf("the file holds %q", saved)
	}
	if got := runOn(t, fakeDesktop{show: func(View) {}}, nil, "--port", hostPort, "-G", hostPort); got.status != 0 ||
		!strings.Contains(got.err, "there is no web page") {
		t.Errorf("with its port taken: %+v", got)
	}
}
