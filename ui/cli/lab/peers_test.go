//go:build lab

package lab

import (
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"heaviside/protocol/ardop"
	"heaviside/protocol/ardop/ardoptest"
)

func TestRecordingsBothWays(t *testing.T) {
	if got := output(t, lab(t, "score", "recordings", self(t))); !strings.Contains(got, " 0 faults") {
		t.Error(got)
	}
}

func TestPatDeliversAnAttachment(t *testing.T) {
	for name, pair := range map[string][2]func(testing.TB) string{"to ourselves": {ours, ours}, "to ardopcf": {ours, ardopcf}, "from ardopcf": {ardopcf, ours}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			command(t, "pat-winlink")
			a, b := hold(t, pair[0](t), pair[1](t))
			if got := output(t, lab(t, "pat-exchange", fmt.Sprint(a), fmt.Sprint(b))); !strings.Contains(got,
				"attachment arrived whole") {
				t.Error(got)
			}
		})
	}
}

func TestArdopcfDecodesEveryModeAsWeSendIt(t *testing.T) {
	peer, file := ardopcfPath(t), filepath.Join(t.TempDir(), "frame.wav")
	for _, mode := range ardop.Modes {
		data := ardoptest.Bytes(rand.New(rand.NewPCG(1, uint64(mode.Even))), mode.Capacity())
		output(t,
			command(t, self(t), "encode", "--frame", string(mode.Name), "--hex", hex.EncodeToString(data), "-o", file))
		if got := output(
			t,
			command(
				t,
				peer,
				"--nologfile",
				"--decodewav",
				file,
			),
		); !strings.Contains(got, fmt.Sprintf("as hex values:\n% X", data[:16])) ||
			!strings.Contains(got, "Decode PASS") {
			t.Errorf("%s:\n%s", mode.Name, got)
		}
	}
}

func TestBroadcastsAndPingsCrossWithArdopcf(t *testing.T) {
	t.Parallel()
	a, b := hold(t, ours(t), ardopcf(t), "--snr", "20", "--offset", "40")
	calls := [...]string{"N0CALL", "K0TEST"}
	hosts := [...]*host{
		attach(t, a, "PROTOCOLMODE FEC\rMYCALL "+calls[0]), attach(t, b, "PROTOCOLMODE FEC\rMYCALL "+calls[1]),
	}
	for i, from := range hosts {
		text := "Hello from " + calls[i]
		_, err := fmt.Fprintf(from.data, "\x00%c%s", len(text), text)
		ardoptest.Must(t, err)
		from.say("BUFFER", fmt.Sprint("BUFFER ", len(text)))
		from.say("FECSEND TRUE", "NEWSTATE DISC")
		if got := hosts[1-i].broadcastHeard(); string(got) != text {
			t.Errorf("got %q, not %q", got, text)
		}
		from.say("PING "+calls[1-i]+" 5", "PINGACK")
		time.Sleep(8 * time.Second) // for the ID that follows
	}
}
