//go:build unix

package serialhost

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"heaviside/hostapi/internal/hub"
	"heaviside/protocol/ardop/ardoptest"
)

func TestWhatAHostLeavesInThePseudoTerminalIsCountedAndKeptFromTheNext(t *testing.T) {
	link := filepath.Join(t.TempDir(), "tnc")
	port, err := OfferTerminal(link)
	ardoptest.Must(t, err)
	defer func() { ardoptest.Must(t, port.Close()) }()
	for _, mail := range []string{"the first host's", "the second's"} {
		host, err := os.OpenFile(link, os.O_RDWR|syscall.O_NOCTTY, 0)
		ardoptest.Must(t, err)
		line, err := port.open()
		ardoptest.Must(t, err)
		_, err = io.WriteString(line, mail)
		ardoptest.Must(t, err)
		start := make([]byte, 7)
		_, err = io.ReadFull(host, start)
		ardoptest.Must(t, err)
		host.Close()
		if read := line.(hub.Buffered).BytesReadAtEnd(int64(len(mail)), nil); read != 7 || string(start) != mail[:7] {
			t.Errorf("it read %q, which counts as %d", start, read)
		}
		ardoptest.Must(t, line.Close())
	}
}
