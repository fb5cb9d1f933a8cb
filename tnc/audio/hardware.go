package audio

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/gen2brain/malgo"
)

// closeTime is how long Close waits. The closing itself goes on for as long as it takes.
const closeTime = time.Second

// ErrNotChosen means that a device has yet to be picked. We never fall back to the speakers.
var ErrNotChosen = errors.New("choose the radio's capture and playback devices")

// Hardware is the computer's own sound system. Its methods give up on one that does not answer.
type Hardware struct{}

// Devices implements System.
func (Hardware) Devices(direction Direction) ([]Device, error) {
	return inTurn(func() ([]Device, error) {
		b, err := usualBackend()
		if err != nil {
			return nil, err
		}
		devices, _, err := b.list(direction)
		return devices, err
	}, func([]Device) {})
}

// Open implements System.
func (Hardware) Open(wiring Wiring) (Card, error) {
	if wiring.Capture.Device == "" || wiring.Playback.Device == "" {
		return nil, ErrNotChosen
	}
	opened, err := inTurn(func() (*card, error) {
		c := &card{wiring: wiring}
		err := c.open()
		if err != nil {
			c.release()
		}
		return c, err
	}, (*card).release)
	if err != nil {
		return nil, err
	}
	return opened, nil
}

// card is two devices with a clock each, since a radio's input and output need not be one card.
type card struct {
	*input
	*output
	wiring  Wiring
	devices []*device
	server  *pulseSink // nil unless it plays
	repeats bool
}

func (c *card) open() error {
	in, err := pin(Capture, &c.wiring.Capture)
	if err != nil {
		return err
	}
	accept := func(frames []byte) { c.accept(frames, time.Now()) }
	capture, err := in.open(Capture, in.id, c.wiring.Capture.Channel, captureRoom, accept)
	if err != nil {
		return cannotOpen(Capture, c.wiring.Capture, err)
	}
	c.devices = append(c.devices, capture)
	c.input = newInput(capture.format)
	out, err := pin(Playback, &c.wiring.Playback)
	if err != nil {
		return err
	}
	if err := c.openPlayback(out.backend, out.id); err != nil {
		return cannotOpen(Playback, c.wiring.Playback, err)
	}
	if err := capture.Start(); err != nil {
		return fmt.Errorf("cannot start the sound card: %w", err)
	}
	return nil
}

func cannotOpen(direction Direction, end Endpoint, cause error) error {
	hint := ""
	if strings.Contains(cause.Error(), "busy") && serverBackend != nil {
		hint = `; if the sound server holds the card, use the name that "heaviside devices" lists`
	}
	return fmt.Errorf("cannot open the %v device %q: %w%s", direction, end.Device, cause, hint)
}

// pin finds an endpoint's device, and has Default stand for that one from now on.
func pin(direction Direction, end *Endpoint) (place, error) {
	at, err := find(direction, end.Device)
	if at.id != nil && end.Device.IsDefault() {
		end.Device = Selector(readableID(*at.id))
	}
	return at, err
}

func (c *card) openPlayback(b *backend, id *malgo.DeviceID) error {
	if b.server && id != nil {
		// A server that only libpulse can find or talk to is played through malgo, with its short buffer.
		if server, err := openPulseSink(readableID(*id), c.wiring.Playback.Channel); err == nil {
			c.server = server
			c.output = newOutput(server, server.rate, c.signal)
			return nil
		}
	}
	to := &deviceSink{}
	supply := func(frames []byte) { to.supply(frames, time.Now()) }
	opened, err := b.open(Playback, id, c.wiring.Playback.Channel, playbackRoom(), supply)
	if err != nil {
		return err
	}
	to.format = opened.format
	to.device = opened
	throughServer := id != nil && slices.Contains([]string{"pulse", "pipewire"}, readableID(*id))
	c.repeats = runtime.GOOS == "linux" && b == nativeBackend && !throughServer
	c.devices = append(c.devices, opened)
	c.output = newOutput(to, opened.rate, c.signal)
	return nil
}

// RepeatsIfStarved reports whether the card plays its buffer over and over if we stop feeding it,
// as ALSA's do under miniaudio.
func (c *card) RepeatsIfStarved() bool { return c.repeats }

// Wiring is what was opened, with the devices that Default stood for.
func (c *card) Wiring() Wiring { return c.wiring }

// silence needs no turn, so that a hung call elsewhere cannot keep the audio going.
func (c *card) silence() {
	if c.output != nil {
		c.stop()
	}
	if c.server != nil {
		c.server.close()
	}
}

// release needs the turn.
func (c *card) release() {
	c.silence()
	if c.output != nil {
		<-c.stopped
	}
	for _, d := range c.devices {
		d.close()
	}
}

func (c *card) Close() {
	c.silence()
	closed := make(chan struct{})
	go func() {
		turn <- struct{}{}
		c.release()
		<-turn
		close(closed)
	}()
	select {
	case <-closed:
	case <-time.After(closeTime):
	}
}
