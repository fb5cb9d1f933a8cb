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
	"strconv"
	"strings"
	"time"
)

// flrig is reached by XML-RPC.
type flrig struct {
	url       string
	transport *http.Transport // with no proxy, and no following of redirects
	keyMethod string          // empty until it has been asked what it offers
	owner     *connection
}

func (c *connection) openFlrig() *flrig {
	return &flrig{url: "http://" + c.at.where + "/RPC2", transport: &http.Transport{}, owner: c}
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
		return nil, fmt.Errorf("%w flrig: %w", errUnreachable, err)
	}
	defer response.Body.Close() //nolint:errcheck // it was only read

	const longestAnswer = 64 << 10 // bytes
	return readScalars(io.LimitReader(response.Body, longestAnswer))
}

func readScalars(answer io.Reader) (scalars []string, err error) {
	decoder := xml.NewDecoder(answer)
	seen := map[string]bool{}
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
		switch t := token.(type) {
		case xml.StartElement:
			seen[t.Name.Local] = true
		case xml.CharData:
			if text := strings.TrimSpace(string(t)); text != "" {
				scalars = append(scalars, text)
			}
		}
	}
}

// checkRadio asks for the radio's name, since flrig raises no fault when it is off.
func (f *flrig) checkRadio(ctx context.Context) error {
	name, err := f.call(ctx, "rig.get_xcvr", "", "")
	if err == nil && len(name) == 0 {
		return refusef("flrig cannot reach its radio; is the radio on?")
	}
	if errors.As(err, &refusal{}) {
		return nil // a program that only plays flrig
	}
	return err
}

// readyToKey chooses the method. rig.set_ptt waits a second to read the PTT back,
// which flrig never does if its PTT option is "SET", and would hold up the unkeying of a short frame.
func (f *flrig) readyToKey(ctx context.Context) error {
	if f.keyMethod != "" {
		return nil
	}
	methods, err := f.call(ctx, "system.listMethods", "", "")
	if err != nil && !isRefusal(err) {
		return err
	}
	f.keyMethod = "rig.set_ptt"
	if slices.Contains(methods, "rig.set_ptt_fast") {
		f.keyMethod = "rig.set_ptt_fast"
	}
	return nil
}

// key sees the call to key through even if we give up on it, to learn when it can no longer take effect.
func (f *flrig) key(ctx context.Context, on bool) error {
	if !on {
		_, err := f.call(ctx, "rig.set_ptt", "i4", "0")
		return err
	}
	var err error
	over := make(chan struct{})
	method := f.keyMethod
	go func() {
		defer close(over)
		err = withTimeLimit(context.WithoutCancel(ctx), lateKeyTime, func(ctx context.Context) error {
			_, err := f.call(ctx, method, "i4", "1")
			return err
		})
	}()
	select {
	case <-ctx.Done():
		f.owner.lateKeys.add(over)
		return context.Cause(ctx)
	case <-over:
	}
	if err != nil {
		return err
	}
	return f.checkRadio(ctx)
}

func (f *flrig) staleFor() time.Duration { return 0 }

func (f *flrig) transmitting(ctx context.Context) (bool, error) {
	got, err := f.call(ctx, "rig.get_ptt", "", "")
	if isRefusal(err) { // a program that only plays flrig
		return false, errEvaded
	}
	return !slices.Equal(got, []string{"0"}), err
}

// flrigModes are the names that a mode has on one radio or another, with those that say which sideband first.
var flrigModes = map[Mode][]string{
	USB: {"USB"},
	FM:  {"FM"},
	USBData: {
		"USB-D", "USB-D1", "DATA-U", "DATA-USB", "D-USB", "PKT-U", "PKT(U)", "DIGU", "DIGI-U", "USER-U", "DATA", "DIG",
		"DIGI", "PKT",
	},
}

func (f *flrig) apply(ctx context.Context, c Change, _ state) error {
	err := f.checkRadio(ctx)
	if err != nil {
		return err
	}
	switch c.Feature {
	case Frequency:
		_, err = f.call(ctx, "rig.set_vfo", "double", fmt.Sprint(c.Value))
	case Width:
		width := f.widthFor(ctx, c.passband())
		_, err = f.call(ctx, "rig.set_bandwidth", "i4", fmt.Sprint(width))
	case Modulation:
		var offered []string
		offered, err = f.call(ctx, "rig.get_modes", "", "")
		if err != nil {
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

// widthFor is the narrowest of the radio's listed filters that is wide enough.
// flrig itself would take the next narrower.
func (f *flrig) widthFor(ctx context.Context, needed int) int {
	listed, _ := f.call(ctx, "rig.get_bws", "", "") // without a list, flrig is given what is needed
	var enough []int
	for _, text := range listed {
		width, err := strconv.Atoi(text)
		if err == nil && width >= needed {
			enough = append(enough, width)
		}
	}
	if enough == nil {
		return needed
	}
	return slices.Min(enough)
}

func (f *flrig) frequency(ctx context.Context) (Hertz, error) {
	got, err := f.call(ctx, "rig.get_vfo", "", "")
	if err != nil {
		return 0, err
	}
	const withNoRadio = 14_070_000 // hertz: what flrig gives while it has no radio
	hertz, err := parseHertz(strings.Join(got, " "))
	if hertz == withNoRadio {
		if err := f.checkRadio(ctx); err != nil {
			return 0, err
		}
	}
	return hertz, err
}
