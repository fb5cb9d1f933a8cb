package link

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"heaviside/protocol/internal/kennelly/arq"
	"heaviside/protocol/internal/kennelly/wire"
)

// vector is a row of the specification's table.
type vector struct{ what, value string }

func streamVectors(streams [2]wire.Stream) []vector {
	describe := func(s wire.Stream) string { return fmt.Sprintf("%04X %05X", s.Link, s.Origin) }
	return []vector{
		{"The caller's link ID and origin", describe(streams[0])},
		{"The called station's link ID and origin", describe(streams[1])},
	}
}

// describeControl gives the message, and then the supplement if there is one.
func describeControl(c wire.Control) string {
	message, supplement := c.Pack()
	return strings.TrimSpace(fmt.Sprintf("%011X %X", uint64(message), supplement))
}

func messageVectors(caller, called wire.Stream) []vector {
	offer := wire.Control{
		Kind: wire.KindOffer, Received: called.Origin, DataFollows: true,
		Change: wire.Change{Version: wire.Version, Epoch: 1, Level: 12, Wide: true},
	}
	answer := wire.Control{
		Kind: wire.KindAnswer, Received: caller.Origin,
		Change: wire.Change{Version: wire.Version, Epoch: 1, Level: 9},
	}
	tag := wire.TagFields{Sequence: 1, More: true, Level: 20}
	report := wire.Control{
		Kind: wire.KindReport, Received: caller.Origin.Plus(200),
		Status: wire.Status{Sequence: 1, Level: 7.3, Scatter: 2, Grades: []wire.Grade{9, 15, 4, 12}},
	}
	restart := wire.Control{
		Kind: wire.KindRestart, Received: called.Origin, DataFollows: true,
		Change: wire.Change{Version: wire.Version, Epoch: 2, Level: -4},
	}
	c := changeover{session: &session{}, path: arq.Path{Outbound: caller}}
	frame := c.inARDOP(restart).Frame
	return []vector{
		{"The offer", describeControl(offer)},
		{"The answer", describeControl(answer)},
		{"The tag", fmt.Sprintf("%02X", tag.Pack())},
		{"The report and its supplement", describeControl(report)},
		{"The restart's frame type and payload", fmt.Sprintf("%02X %X", uint8(frame.Type), frame.Data)},
	}
}

func TestTheLinkSpecificationsVectorsAreTrue(t *testing.T) {
	page, err := os.ReadFile("../../../docs/kennelly-link.md")
	if err != nil {
		t.Fatal(err)
	}
	streams := wire.Streams(callA, callB)
	for _, v := range append(streamVectors(streams), messageVectors(streams[0], streams[1])...) {
		row := fmt.Sprintf("| %s | `%s` |", v.what, v.value)
		if !strings.Contains(string(page), row) {
			t.Errorf("docs/kennelly-link.md lacks the row\n%s", row)
		}
	}
}
