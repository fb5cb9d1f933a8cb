package rig

import (
	"encoding/xml"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"
)

// newFlrig plays flrig, with some of its answers changed. done returns the calls that set something.
func newFlrig(t *testing.T, fixed map[string]string) (radio *Radio, done func() string) {
	t.Helper()
	var mu sync.Mutex
	var calls []string
	values := map[string]string{
		"ptt":   "<i4>0</i4>",
		"vfo":   "14070000",
		"xcvr":  "FT-991A",
		"modes": list("USB", "DATA-U"),
	}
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
			calls, values[name] = append(calls, name+call.Value.XML), call.Value.XML
		}
		maps.Copy(values, fixed)
		_, _ = fmt.Fprintf(w, "<methodResponse><params><param><value>%s</value></param></params></methodResponse>",
			values[strings.TrimPrefix(call.Method, "rig.get_")])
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

func list(values ...string) string {
	return "<array><data><value>" + strings.Join(values, "</value><value>") + "</value></data></array>"
}

func TestFlrigTunesAndKeys(t *testing.T) {
	radio, done := newFlrig(t, nil)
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

func TestFlrigWithItsRadioOffFailsBothTests(t *testing.T) {
	radio, done := newFlrig(t, map[string]string{"xcvr": "", "ptt": "<i4>0</i4>"})
	_, err := radio.Frequency()
	wantError(t, err, "is the radio on?")
	wantError(t, radio.TestKeying(time.Minute), "is the radio on?")
	if got := done(); !strings.HasSuffix(got, "ptt<i4>0</i4>") {
		t.Error(got)
	}
}

func TestFlrigKeysThoughItNeverReadsThePTTBack(t *testing.T) {
	radio, done := newFlrig(t,
		map[string]string{"ptt": "<i4>0</i4>", "system.listMethods": list("rig.set_ptt", "rig.set_ptt_fast")})
	must(t, radio.TestKeying(time.Minute))
	radio.Unkey()
	if f, err := radio.Frequency(); f != 14070000 {
		t.Error(f, err)
	}
	if got := done(); got != "ptt_fast<i4>1</i4> ptt<i4>0</i4>" {
		t.Error(got)
	}
}

func TestFlrigsNamesForDataModeAreKnown(t *testing.T) {
	for _, offered := range []string{"USB-D1 USB-D2", "DATA DATA-R", "DIG PKT", "PKT-U PKT-FM", "D-USB D-LSB", "DIGU DIGL", "DATA-U DATA"} {
		names := strings.Fields(offered)
		radio, done := newFlrig(t, map[string]string{"modes": list("USB", names[1], names[0])})
		must(t, radio.Apply(Change{Modulation, int64(USBData)}))
		if got := done(); got != "mode<string>"+names[0]+"</string>" {
			t.Errorf("of %s it chose %s", offered, got)
		}
	}
}

func FuzzServerAnswers(f *testing.F) {
	f.Add("<methodResponse><params><param><value>7101500</value></param></params></methodResponse>")
	f.Add("<methodResponse><fault><value>no\r\nsuch method</value></fault></methodResponse>")
	f.Add("NaN")
	f.Fuzz(func(t *testing.T, answer string) {
		if scalars, err := readScalars(strings.NewReader(answer)); err != nil && scalars != nil ||
			err == nil && !strings.Contains(answer, "methodResponse") {
			t.Error(scalars, err)
		}
		if hertz, err := parseHertz(answer); hertz < 0 || err != nil && strings.ContainsAny(err.Error(), "\r\n") {
			t.Error(hertz, err)
		}
	})
}
