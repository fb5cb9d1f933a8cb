package rig

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"net/http"
	"slices"
	"strings"
)

// flrig is reached by XML-RPC.
type flrig struct {
	url       string
	transport *http.Transport // with no proxy, and no following of redirects
	keyMethod string          // empty until it has been asked what it offers
}

func openFlrig(address string) *flrig {
	return &flrig{url: "http://" + address + "/RPC2", transport: &http.Transport{}}
}

func (f *flrig) close() { f.transport.CloseIdleConnections() }

// call takes the type and value of its one argument, if it has one. It returns every scalar in the answer.
func (f *flrig) call(ctx context.Context, method, kind, value string) ([]string, error) {
	var body strings.Builder
	fmt.Fprintf(&body, `<?xml version="1.0"?><methodCall><methodName>%s</methodName><params>`, method)
	if kind != "" {
		fmt.Fprintf(&body, "<param><value><%s>%s</%[1]s></value></param>", kind, html.EscapeString(value))
	}
	body.WriteString("</params></methodCall>")
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, f.url, strings.NewReader(body.String()))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "text/xml")
	response, err := f.transport.RoundTrip(request)
	if err != nil {
		return nil, fmt.Errorf("cannot reach flrig: %w", err)
	}
	defer response.Body.Close() //nolint:errcheck // it was only read
	return readScalars(io.LimitReader(response.Body, 1<<16))
}

func readScalars(answer io.Reader) (scalars []string, err error) {
	decoder, seen := xml.NewDecoder(answer), map[string]bool{}
	for {
		token, err := decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && seen["fault"]:
			return nil, refusef("flrig reports: %.100q", strings.Join(scalars, " "))
		case errors.Is(err, io.EOF) && seen["methodResponse"]:
			return scalars, nil
		case err != nil:
			return nil, fmt.Errorf("flrig's answer is not XML-RPC: %w", err)
		}
		if start, ok := token.(xml.StartElement); ok {
			seen[start.Name.Local] = true
		} else if text, ok := token.(xml.CharData); ok && strings.TrimSpace(string(text)) != "" {
			scalars = append(scalars, strings.TrimSpace(string(text)))
		}
	}
}

// checkRadio asks for the radio's name, since flrig raises no fault when it is off.
func (f *flrig) checkRadio(ctx context.Context) error {
	name, err := f.call(ctx, "rig.get_xcvr", "", "")
	if err == nil && len(name) == 0 {
		return refusef("flrig cannot reach its radio; is the radio on?")
	} else if errors.As(err, &refusal{}) {
		return nil // a program that only plays flrig
	}
	return err
}

// key does not wait to read the PTT back, which flrig never does if its PTT option is "SET".
// rig.set_ptt would itself wait a second for that, and hold up the unkeying of a short frame.
func (f *flrig) key(ctx context.Context, on bool) error {
	if !on {
		return f.unkey(ctx)
	}
	if f.keyMethod == "" {
		methods, err := f.call(ctx, "system.listMethods", "", "")
		if err != nil && !errors.As(err, &refusal{}) {
			return err
		}
		if f.keyMethod = "rig.set_ptt_fast"; !slices.Contains(methods, f.keyMethod) {
			f.keyMethod = "rig.set_ptt"
		}
	}
	if _, err := f.call(ctx, f.keyMethod, "i4", "1"); err != nil {
		return err
	}
	return f.checkRadio(ctx)
}

func (f *flrig) unkey(ctx context.Context) error {
	if _, err := f.call(ctx, "rig.set_ptt", "i4", "0"); err != nil {
		return err
	}
	got, err := f.call(ctx, "rig.get_ptt", "", "")
	if err == nil && !slices.Equal(got, []string{"0"}) {
		return refusef("flrig did not release the PTT")
	}
	return err
}

// flrigModes are the names that a mode has on one radio or another, with those that say which sideband first.
var flrigModes = map[Mode][]string{
	USB: {"USB"}, FM: {"FM"},
	USBData: {"USB-D", "USB-D1", "DATA-U", "DATA-USB", "D-USB", "PKT-U", "PKT(U)", "DIGU", "DIGI-U", "USER-U", "DATA", "DIG", "DIGI", "PKT"},
}

func (f *flrig) apply(ctx context.Context, c Change, _ state) (err error) {
	switch c.Feature {
	case Frequency:
		_, err = f.call(ctx, "rig.set_vfo", "double", fmt.Sprint(c.Value))
	case Width:
		_, err = f.call(ctx, "rig.set_bandwidth", "i4", fmt.Sprint(c.passband()))
	case Modulation:
		var offered []string
		if offered, err = f.call(ctx, "rig.get_modes", "", ""); err != nil {
			return err
		}
		names := flrigModes[Mode(c.Value)]
		at := slices.IndexFunc(names, func(name string) bool { return slices.Contains(offered, name) })
		if at < 0 {
			return refusef("flrig offers no %v that we know, only %.100q", c, strings.Join(offered, " "))
		}
		_, err = f.call(ctx, "rig.set_mode", "string", names[at])
	default:
		return refusef("flrig has no %v", c)
	}
	return err
}

func (f *flrig) frequency(ctx context.Context) (Hertz, error) {
	got, err := f.call(ctx, "rig.get_vfo", "", "")
	if err != nil {
		return 0, err
	}
	const withNoRadio = 14070000
	hertz, err := parseHertz(strings.Join(got, " "))
	if hertz == withNoRadio {
		if err := f.checkRadio(ctx); err != nil {
			return 0, err
		}
	}
	return hertz, err
}
