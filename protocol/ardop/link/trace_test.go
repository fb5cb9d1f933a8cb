package link

import (
	"slices"
	"testing"
	"time"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/protocol/trace"
)

func TestTheTraceSaysWhyALinkFellBack(t *testing.T) {
	w, a, b := newFastAir()
	var events []trace.Event
	a.SetTracer(func(_ protocol.Time, e trace.Event) { events = append(events, e) })
	w.connect(t, a, b)
	ardoptest.Must(t, a.Enqueue(text(50_000)))
	w.Must(t, time.Minute, "go fast", a.isFast)
	w.Run(15 * time.Second)
	w.FateOf = func(f *flight) fate { return fate{Lost: f.Sent.Bursts != nil} }
	w.Must(t, 5*time.Minute, "fall back", func() bool { return !a.isFast() })
	w.Run(15 * time.Second)

	var names []string
	for _, e := range events {
		names = append(names, e.Name())
		if fell, is := e.(trace.FellBack); is && fell.Why != trace.Silence {
			t.Errorf("it fell back because %s", fell.Why)
		}
	}
	names = slices.Compact(names)
	want := []string{"link:rate_chosen", "link:polled", "link:fell_back", "link:mode_chosen"}
	if !slices.Equal(names[max(len(names)-len(want), 0):], want) {
		t.Error(names)
	}
}
