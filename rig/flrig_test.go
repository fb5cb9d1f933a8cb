package rig

import (
	"encoding/xml"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"
)

// newFlrig plays flrig as the fact sheet describes it. done returns the calls that set something.
func newFlrig(t *testing.T, radioOn bool) (radio *Radio, done func() string) {
	t.Helper()
	var mu sync.Mutex
	var calls []string
	values := map[string]string{"ptt": "<i4>0</i4>", "vfo": "14070000", "modes": "<array><data><value>USB</value><value>DATA-U</value></data></array>"}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var call struct {
			Method string `xml:"methodName"`
			Value  struct {
				XML string `xml:",innerxml"`
			} `xml:"params>param>value"`
		}
		if err := xml.NewDecoder(r.Body).Decode(&call); err != nil || r.URL.Path != "/RPC2" {
			t.Error(r.URL, err)
		}
		mu.Lock()
		defer mu.Unlock()
		if name, sets := strings.CutPrefix(call.Method, "rig.set_"); sets {
			if calls = append(calls, name+call.Value.XML); radioOn {
				values[name] = call.Value.XML
			}
		}
		_, _ = fmt.Fprintf(w, "<methodResponse><params><param><value>%s</value></param></params></methodResponse>", values[strings.TrimPrefix(call.Method, "rig.get_")])
	}))
	t.Cleanup(server.Close)
	radio = &Radio{}
	radio.Configure(Config{Control: true, Keying: Keying{ByFlrig, server.Listener.Addr().String()}}, nil)
	return radio, func() string {
		radio.Close()
		mu.Lock()
		defer mu.Unlock()
		return strings.Join(calls, " ")
	}
}

func TestFlrigTunesAndKeys(t *testing.T) {
	radio, done := newFlrig(t, true)
	for _, c := range []Change{{Frequency, 7101500}, {Modulation, int64(USBData)}, {Width, 500}} {
		must(t, radio.Apply(c))
	}
	wantError(t, radio.Apply(Change{Modulation, int64(FM)}), "offers no FM")
	if f, err := radio.Frequency(); f != 7101500 {
		t.Error(f, err)
	}
	must(t, radio.TestKeying(time.Minute))
	if got := done(); got != "vfo<double>7101500</double> mode<string>DATA-U</string> bandwidth<i4>900</i4> ptt<i4>1</i4> ptt<i4>0</i4>" {
		t.Error(got)
	}
}

func TestFlrigWithItsRadioOffIsAFailedKeying(t *testing.T) {
	radio, done := newFlrig(t, false)
	wantError(t, radio.TestKeying(time.Minute), "is its radio on?")
	if got := done(); !strings.HasSuffix(got, "ptt<i4>0</i4>") {
		t.Error(got)
	}
}

func FuzzServerAnswers(f *testing.F) {
	f.Add("<methodResponse><params><param><value>7101500</value></param></params></methodResponse>")
	f.Add("<methodResponse><fault><value>no\r\nsuch method</value></fault></methodResponse>")
	f.Add("NaN")
	f.Fuzz(func(t *testing.T, answer string) {
		if scalars, err := readScalars(strings.NewReader(answer)); err != nil && scalars != nil || err == nil && !strings.Contains(answer, "methodResponse") {
			t.Error(scalars, err)
		}
		if hertz, err := parseHertz(answer); hertz < 0 || err != nil && strings.ContainsAny(err.Error(), "\r\n") {
			t.Error(hertz, err)
		}
	})
}
