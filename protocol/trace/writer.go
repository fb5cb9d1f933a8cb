package trace

import (
	"encoding/json"
	"io"
	"math"
	"reflect"
	"sync"
	"time"

	"heaviside/protocol"
)

// Writer writes events as JSON lines. Its tracers may be used on several goroutines. A nil one is off.
type Writer struct {
	mutex   sync.Mutex
	encoder *json.Encoder
	err     error
}

// NewWriter returns one that writes each line whole.
func NewWriter(out io.Writer) *Writer { return &Writer{encoder: json.NewEncoder(out)} }

// Err is that of the first write that failed. Nothing is written after it.
func (w *Writer) Err() error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.err
}

type line struct {
	Seconds float64        `json:"time_s"`
	Source  string         `json:"source"`
	Name    string         `json:"name"`
	Data    map[string]any `json:"data"`
}

// Tracer marks its lines with a source, such as a file or a station.
func (w *Writer) Tracer(source string) Tracer {
	if w == nil {
		return nil
	}
	return func(at protocol.Time, e Event) {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		if w.err == nil {
			w.err = w.encoder.Encode(line{round(time.Duration(at).Seconds()), source, e.Name(), fieldsOf(e)})
		}
	}
}

// fieldsOf puts durations in seconds, and null for what JSON has no number for, such as the level of silence.
func fieldsOf(e Event) map[string]any {
	fields := map[string]any{}
	for field, value := range reflect.ValueOf(e).Fields() {
		key := field.Tag.Get("json")
		switch {
		case field.Type == reflect.TypeFor[time.Duration]():
			fields[key] = round(time.Duration(value.Int()).Seconds())
		case !value.CanFloat():
			fields[key] = value.Interface()
		case math.IsNaN(value.Float()) || math.IsInf(value.Float(), 0):
			fields[key] = nil
		default:
			fields[key] = round(value.Float())
		}
	}
	return fields
}

// round keeps four decimals, which is about one sample's time.
func round(x float64) float64 { return math.Round(x*1e4) / 1e4 }
