package audio

import (
	"bytes"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"
	"unicode/utf16"
	"unsafe"

	"github.com/gen2brain/malgo"
)

// A device's buffer is periods of period each: short enough for quick turnarounds,
// long enough to ride out a busy desktop.
const (
	period  = 20 * time.Millisecond
	periods = 3
)

// Hardware is the computer's own sound system.
type Hardware struct{}

// backends leaves out malgo's null backend, which would pass for a working card.
var backends = []malgo.Backend{
	malgo.BackendWasapi, malgo.BackendDsound, malgo.BackendWinmm, malgo.BackendCoreaudio,
	malgo.BackendSndio, malgo.BackendOss, malgo.BackendPulseaudio, malgo.BackendAlsa,
}

type context struct{ *malgo.AllocatedContext }

func newContext() (context, error) {
	c, err := malgo.InitContext(backends, malgo.ContextConfig{ThreadPriority: malgo.ThreadPriorityHighest}, nil)
	if err != nil {
		return context{}, fmt.Errorf("no sound system could be started: %w", err)
	}
	return context{c}, nil
}

func (c context) close() {
	_ = c.Uninit() // nothing can be done about a failure here
	c.Free()
}

func (d Direction) kind() malgo.DeviceType {
	if d == Capture {
		return malgo.Capture
	}
	return malgo.Playback
}

// list opens no device, so a busy or failing one cannot hide the rest.
func (c context) list(direction Direction) ([]Device, []malgo.DeviceInfo, error) {
	infos, err := c.Devices(direction.kind())
	if err != nil {
		return nil, nil, fmt.Errorf("cannot list the %v devices: %w", direction, err)
	}
	devices := make([]Device, len(infos))
	for i, info := range infos {
		devices[i] = Device{ID: readableID(info.ID), Name: strings.TrimSpace(info.Name()), Default: info.IsDefault != 0}
	}
	return devices, infos, nil
}

// readableID gives an ID as the system writes it. Most are text, and on Windows UTF-16 text.
func readableID(id malgo.DeviceID) string {
	text, _, _ := bytes.Cut(id[:], []byte{0})
	readable := string(text)
	if len(text) == 1 {
		var units []uint16
		for i := 0; i+1 < len(id) && id[i]|id[i+1] != 0; i += 2 {
			units = append(units, uint16(id[i])|uint16(id[i+1])<<8)
		}
		readable = string(utf16.Decode(units))
	}
	if readable == "" || strings.ContainsFunc(readable, func(r rune) bool { return r < ' ' || r > '~' }) {
		return id.String()
	}
	return readable
}

// Devices implements System.
func (Hardware) Devices(direction Direction) ([]Device, error) {
	c, err := newContext()
	if err != nil {
		return nil, err
	}
	defer c.close()
	devices, _, err := c.list(direction)
	return devices, err
}

// card is two devices with a clock each, since a radio's input and output need not be one card.
type card struct {
	*input
	*output
	context context
	devices []*malgo.Device
}

// Open implements System.
func (Hardware) Open(wiring Wiring) (Card, error) {
	if wiring.Capture.Device == "" || wiring.Playback.Device == "" {
		return nil, ErrNotChosen
	}
	c, err := newContext()
	if err != nil {
		return nil, err
	}
	opened := &card{context: c}
	if err := opened.start(wiring); err != nil {
		opened.Close()
		return nil, err
	}
	return opened, nil
}

func (c *card) start(wiring Wiring) error {
	in, err := c.open(Capture, wiring.Capture, func(_, frames []byte, _ uint32) { c.accept(frames) })
	if err != nil {
		return err
	}
	out, err := c.open(Playback, wiring.Playback, func(frames, _ []byte, _ uint32) { c.supply(frames, time.Now()) })
	if err != nil {
		return err
	}
	c.input, c.output = newInput(in), &output{format: out, latency: periods * period}
	for _, device := range c.devices {
		if err := device.Start(); err != nil {
			return fmt.Errorf("cannot start the sound card: %w", err)
		}
	}
	return nil
}

func (c *card) open(direction Direction, end Endpoint, callback malgo.DataProc) (format, error) {
	config := malgo.DefaultDeviceConfig(direction.kind())
	config.PeriodSizeInMilliseconds, config.Periods = uint32(period.Milliseconds()), periods
	config.NoFixedSizedCallback = 1 // or malgo would hold back another period
	config.Alsa.NoMMap = 1          // several USB drivers and plug-ins fail with it
	config.Wasapi.NoAutoStreamRouting = 1
	sub := malgo.SubConfig{Format: malgo.FormatF32} // no rate or channel count: take the card's own

	var pin runtime.Pinner
	defer pin.Unpin()
	id, err := c.context.find(direction, end.Device)
	if err != nil {
		return format{}, err
	} else if id != nil {
		pin.Pin(id)
		sub.DeviceID = unsafe.Pointer(id)
	}
	config.Capture, config.Playback = sub, sub
	device, err := malgo.InitDevice(c.context.Context, config, malgo.DeviceCallbacks{Data: callback})
	if err != nil {
		return format{}, fmt.Errorf("cannot open the %v device %q: %w", direction, end.Device, err)
	}
	c.devices = append(c.devices, device)
	channels := device.PlaybackChannels()
	if direction == Capture {
		channels = device.CaptureChannels()
	}
	return format{rate: int(device.SampleRate()), channels: int(channels), channel: end.Channel}, nil
}

// ErrNotChosen means that a device has yet to be picked. We never fall back to the speakers.
var ErrNotChosen = errors.New("choose the radio's capture and playback devices")

// find returns nil for the system's default.
func (c context) find(direction Direction, selector Selector) (*malgo.DeviceID, error) {
	if selector.IsDefault() {
		return nil, nil
	}
	devices, infos, err := c.list(direction)
	if err != nil {
		return nil, err
	}
	found, err := selector.Pick(devices)
	if err != nil {
		return nil, fmt.Errorf("%v device: %w", direction, err)
	}
	id := infos[found].ID
	return &id, nil
}

// Close does not wait long for a driver whose device has vanished.
func (c *card) Close() {
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		for _, device := range c.devices {
			device.Uninit()
		}
		c.context.close()
	}()
	select {
	case <-closed:
	case <-time.After(time.Second):
	}
}
