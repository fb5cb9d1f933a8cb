package trace

import (
	"errors"
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
)

func TestEachEventIsALineOfJSON(t *testing.T) {
	var out strings.Builder
	tracer := NewWriter(&out).Tracer("two\nlines").Since(protocol.Time(time.Second))
	Emit(tracer, protocol.Time(time.Second/2), SlipFound{Late: -10 * time.Millisecond, Erased: 7})
	Emit(tracer, 0, FellBack{Why: Silence, Level: dsp.DB(math.Inf(-1))})
	const want = `{"time_s":1.5,"source":"two\nlines","name":"kennelly:slip_found",` +
		`"data":{"erased_symbols":7,"late_s":-0.01}}` + "\n" +
		`{"time_s":1,"source":"two\nlines","name":"link:fell_back",` +
		`"data":{"level_db":null,"why":"polls go unanswered"}}` + "\n"
	if out.String() != want {
		t.Error(out.String())
	}
}

func TestAFailedWriteIsKept(t *testing.T) {
	reader, closed := io.Pipe()
	_ = reader.Close() // it never fails
	w := NewWriter(closed)
	Emit(w.Tracer(""), 0, Polled{})
	if !errors.Is(w.Err(), io.ErrClosedPipe) {
		t.Error(w.Err())
	}
}

func TestATraceThatIsOffAllocatesNothing(t *testing.T) {
	var off *Writer
	tracer := off.Tracer("").Since(1)
	level := dsp.DB(0)
	allocations := testing.AllocsPerRun(100, func() {
		level++
		Emit(tracer, 0, FellBack{Why: Silence, Level: level})
	})
	if allocations != 0 {
		t.Error(allocations)
	}
}
