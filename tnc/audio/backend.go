package audio

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"runtime"
	"strings"
	"time"
	"unicode/utf16"
	"unsafe"

	"github.com/gen2brain/malgo"
)

// period is how much audio a device takes or gives at a time.
const period = 20 * time.Millisecond

// leastWait between two callbacks shows that the device has kept the second waiting, and is not catching up.
const leastWait = period / 4

// backend is one of malgo's contexts. Everything here needs the turn.
type backend struct {
	context *malgo.AllocatedContext
	server  bool // PulseAudio, or PipeWire in its place
	users   int
}

// The backends are kept, since malgo and ALSA leak some memory with each that is started.
var (
	serverBackend, nativeBackend, nullBackend *backend
	serverSought                              bool
)

// nativeKinds leaves out malgo's null backend, which would pass for a working card.
var nativeKinds = []malgo.Backend{
	malgo.BackendWasapi, malgo.BackendDsound, malgo.BackendWinmm, malgo.BackendCoreaudio,
	malgo.BackendSndio, malgo.BackendOss, malgo.BackendAlsa,
}

func startBackend(kinds ...malgo.Backend) (*backend, error) {
	context, err := malgo.InitContext(kinds, malgo.ContextConfig{ThreadPriority: malgo.ThreadPriorityHighest}, nil)
	if err != nil {
		return nil, fmt.Errorf("no sound system could be started: %w", err)
	}
	return &backend{context: context, server: kinds[0] == malgo.BackendPulseaudio, users: 1}, nil
}

// usualBackend is the sound server if one runs, and else the system's own interface.
func usualBackend() (*backend, error) {
	if serverBackend != nil {
		_, err := serverBackend.context.Devices(malgo.Playback)
		if err != nil { // it has ended, and may have started again
			serverBackend.release()
			serverBackend = nil
			serverSought = false
		}
	}
	_, _, likely := pulseAddress()
	systemHasServers := runtime.GOOS != "windows" && runtime.GOOS != "darwin"
	worthSeeking := systemHasServers && (likely || !serverSought)
	if serverBackend == nil && worthSeeking {
		serverBackend, _ = startBackend(malgo.BackendPulseaudio) // there need not be one
		serverSought = true
	}
	if serverBackend != nil {
		return serverBackend, nil
	}
	return ownBackend()
}

// ownBackend is the system's own interface, whether or not a sound server runs.
func ownBackend() (_ *backend, err error) {
	if nativeBackend == nil {
		quietALSA()
		nativeBackend, err = startBackend(nativeKinds...)
	}
	return nativeBackend, err
}

// silentBackend keeps time, and has no device behind it.
func silentBackend() (_ *backend, err error) {
	if nullBackend == nil {
		// malgo's list lacks miniaudio's custom backend, which comes before the null one.
		nullBackend, err = startBackend(malgo.BackendNull + 1)
	}
	return nullBackend, err
}

func (b *backend) release() {
	b.users--
	if b.users == 0 {
		_ = b.context.Uninit() // nothing can be done about a failure here
		b.context.Free()
	}
}

func (d Direction) kind() malgo.DeviceType {
	if d == Capture {
		return malgo.Capture
	}
	return malgo.Playback
}

// list opens no device, so a busy or failing one cannot hide the rest.
func (b *backend) list(direction Direction) ([]Device, []malgo.DeviceInfo, error) {
	infos, err := b.context.Devices(direction.kind())
	if err != nil {
		return nil, nil, fmt.Errorf("cannot list the %v devices: %w", direction, err)
	}
	devices := make([]Device, len(infos))
	for i, info := range infos {
		devices[i] = Device{
			ID:      lastingID(readableID(info.ID)),
			Name:    strings.TrimSpace(info.Name()),
			Default: info.IsDefault != 0,
		}
	}
	return devices, infos, nil
}

// readableID gives an ID as the system writes it. Most are text, and on Windows UTF-16 text.
func readableID(id malgo.DeviceID) string {
	text, _, _ := bytes.Cut(id[:], []byte{0})
	readable := string(text)
	if looksLikeUTF16 := len(text) == 1; looksLikeUTF16 {
		readable = fromUTF16(id[:])
	}
	unprintable := func(r rune) bool { return r < ' ' || r > '~' }
	if readable == "" || strings.ContainsFunc(readable, unprintable) {
		return id.String()
	}
	return readable
}

// fromUTF16 reads little-endian text up to its first zero.
func fromUTF16(raw []byte) string {
	var units []uint16
	for ; len(raw) >= 2; raw = raw[2:] {
		unit := binary.LittleEndian.Uint16(raw)
		if unit == 0 {
			break
		}
		units = append(units, unit)
	}
	return string(utf16.Decode(units))
}

// device is one that is open. It starts stopped.
type device struct {
	*malgo.Device
	format
	backend *backend
}

// open asks for a buffer of so much room.
func (b *backend) open(
	direction Direction,
	id *malgo.DeviceID,
	side Channel,
	room time.Duration,
	callback func(frames []byte),
) (*device, error) {
	config := malgo.DefaultDeviceConfig(direction.kind())
	config.PeriodSizeInMilliseconds = uint32(period.Milliseconds())
	config.Periods = uint32(room / period)
	config.NoFixedSizedCallback = 1 // or malgo would hold back another period
	config.Alsa.NoMMap = 1          // several USB drivers and plug-ins fail with it
	config.Wasapi.NoAutoStreamRouting = 1
	// With no format, rate or channel count we get the card's own, and miniaudio converts nothing. That matters:
	// it takes an ALSA error, as after the computer's sleep, for a count of frames, and its converter would overrun.
	var sub malgo.SubConfig
	var pin runtime.Pinner
	defer pin.Unpin()
	if id != nil {
		pin.Pin(id)
		sub.DeviceID = unsafe.Pointer(id)
	}
	config.Capture = sub
	config.Playback = sub
	onData := func(out, in []byte, count uint32) {
		if out != nil {
			callback(out)
		} else if int32(count) > 0 {
			callback(in)
		}
	}
	opened, err := malgo.InitDevice(b.context.Context, config, malgo.DeviceCallbacks{Data: onData})
	if err != nil {
		return nil, err
	}
	b.users++
	f := format{
		rate:     int(opened.SampleRate()),
		channels: int(opened.PlaybackChannels()),
		sample:   opened.PlaybackFormat(),
		channel:  side,
	}
	if direction == Capture {
		f.channels = int(opened.CaptureChannels())
		f.sample = opened.CaptureFormat()
	}
	return &device{opened, f, b}, nil
}

func (d *device) close() {
	_ = d.Stop() // Uninit alone does not wake the thread of a device that has vanished, and waits for it for ever
	d.Uninit()
	d.backend.release()
}
