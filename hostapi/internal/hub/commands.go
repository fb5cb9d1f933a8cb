package hub

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"heaviside/protocol"
	"heaviside/tnc"
	"heaviside/tnc/audio"
)

// access is who may give a command while the station is engaged.
type access int

// Who may give a command.
const (
	anyone access = iota
	Steers        // only the owner
	Claims        // the same, and when the station is free the asker becomes the owner
	Queues        // the same, and the queue becomes the asker's too
)

// Command is a row of the table of everything that is not a setting.
type Command struct {
	Name, Alias string
	Argument    string // its form; empty for none
	Help        string
	Access      access
	lenient     bool // an argument is ignored
	eventsFirst bool // hosts expect the notifications that it causes before the reply
	// Prepare does slow work on the host's goroutine, and Run does the rest on the station's.
	// The reply is Run's, if there is one. An empty reply is not sent.
	Prepare, Run func(*Request) (string, error)
	// change is made between the two, and Run finds its outcome in the request. It may be nil, or return nil.
	change func(*Request) *tnc.Change
}

// mostTries bounds the air time of one call or ping to about six minutes.
const mostTries = 100

// Commands is the table of actions. Settings are commands too.
var Commands = []Command{
	{Name: "ABORT", Alias: "DD", Access: Steers, Run: abort,
		Help: "Stop transmitting and drop any link at once."},
	{Name: "ARQCALL", Argument: "call tries", Access: Queues, Run: addressed((*Request).Call),
		Help: "Call a station, or CQ, 1 to 100 times."},
	{Name: "BREAK", Access: Steers, Run: Silently((*tnc.Station).Break),
		Help: "Take the link from the sender, whose queue is purged. No reply."},
	{Name: "BUFFER", Run: reportBuffer,
		Help: "The bytes not yet acknowledged."},
	{Name: "CAPTUREDEVICES", Prepare: listDevices(audio.Capture),
		Help: "The capture devices, with commas."},
	{Name: "CL", Access: Queues, Run: Silently((*tnc.Station).Purge),
		Help: "PURGEBUFFER with no reply but BUFFER 0."},
	{Name: "CLOSE", Access: Steers, Run: quit,
		Help: "Close any link and end the program. No reply."},
	{Name: "CODEC", Argument: "[TRUE or FALSE]", Prepare: openCard, Run: codec,
		Help: "Open or close the sound card."},
	{Name: "DATATOSEND", Argument: "[0]", Run: dataToSend,
		Help: "As BUFFER; with 0, purge the queue."},
	{Name: "DISCONNECT", Access: Steers, Run: disconnect,
		Help: "Close the link in order. Queued data is not sent first."},
	{Name: "FECSEND", Argument: "TRUE or FALSE", Access: Queues, eventsFirst: true,
		Prepare: awaitBroadcast, Run: fecSend,
		Help: "Start or stop broadcasting the queue."},
	{Name: "INITIALIZE", Access: Queues, eventsFirst: true, Run: purge,
		Help: "Purge the queue. Settings stay."},
	{
		Name:     "INPUTNOISE",
		Argument: "[level]",
		Run:      inert("0", `it is a test aid of ardopcf; "heaviside demo" simulates a noisy path`, inertLevel),
		Help:     "Accepted for ardopcf's sake, and ignored.",
	},
	{Name: "PING", Argument: "call tries", Access: Claims, Run: addressed((*Request).ping),
		Help: "Ask a station how well it hears us, 1 to 100 times."},
	{Name: "PLAYBACKDEVICES", Prepare: listDevices(audio.Playback),
		Help: "The playback devices, with commas."},
	{Name: "PTTENABLED", Argument: "[TRUE or FALSE]", Run: pttEnabled,
		Help: "FALSE leaves keying to the host, and TRUE goes back to the last RADIOPTT."},
	{Name: "PURGEBUFFER", Access: Queues, eventsFirst: true, Run: purge,
		Help: "Set the queue aside. A frame already on its way is seen through, and counts until it is acknowledged."},
	{Name: "RADIOFREQ", Argument: "[hertz]", Prepare: tuneRadio, Run: noteFrequency,
		Help: "Tune the radio. Without radio control it only sets DISPLAY, and gets no reply."},
	{Name: "RADIOHEX", Argument: "hex digits, or text", Prepare: sendToRadio,
		Help: "Write bytes to the radio's port. No reply; what the radio sends then comes as RADIOHEX lines."},
	{Name: "RADIOMODELS", Prepare: listModels,
		Help: "The values of RADIOMODEL, with commas."},
	{Name: "RESTOREBUFFER", Alias: "RESTORBUFFER", Access: Queues, Run: restore,
		Help: "Put what has been purged back at the head of the queue. The data of a link goes to no other station."},
	{
		Name:     "SDFTENABLED",
		Argument: "[TRUE or FALSE]",
		Run:      inert("FALSE", "the one 4FSK demodulator already follows a wrong symbol rate", inertFlag),
		Help:     "Accepted for ardopcf's sake, and ignored.",
	},
	{Name: "SENDID", Access: Claims, Run: echoed((*tnc.Station).SendID),
		Help: "Send an ID frame."},
	{Name: "STATE", Run: reportState,
		Help: "OFFLINE, DISC, ISS, IDLE, IRS, IRStoISS, FECSEND or FECRCV."},
	{Name: "TWOTONETEST", Access: Claims, Run: echoed((*tnc.Station).SendTwoTone),
		Help: "Send five seconds of two tones, to set the drive level by."},
	{Name: "VERSION", lenient: true, Run: reportVersion,
		Help: "The program's name and version."},
}

func reportBuffer(r *Request) (string, error) {
	return fmt.Sprintf("BUFFER %d", r.Station.Queued()), nil
}

func reportState(r *Request) (string, error) { return "STATE " + r.Station.State().String(), nil }

func reportVersion(*Request) (string, error) { return "VERSION heaviside_" + tnc.Version, nil }

// Silently makes a command with no reply.
func Silently(action func(*tnc.Station)) func(*Request) (string, error) {
	return func(r *Request) (string, error) {
		action(r.Station)
		return "", nil
	}
}

func echoed(action func(*tnc.Station) error) func(*Request) (string, error) {
	return func(r *Request) (string, error) { return r.Name, action(r.Station) }
}

// Call starts a link for the host.
func (r *Request) Call(target protocol.CallSign, tries int) error {
	err := r.Station.Call(target, tries)
	if err == nil {
		r.hub.calling = true
	}
	return err
}

func (r *Request) ping(target protocol.CallSign, tries int) error {
	return r.Station.Ping(target, tries)
}

func addressed(action func(*Request, protocol.CallSign, int) error) func(*Request) (string, error) {
	return func(r *Request) (string, error) {
		words := strings.Fields(r.Argument)
		if len(words) != 2 {
			return "", r.SyntaxError(errors.New("it needs a call sign and a number of tries"))
		}
		target, err := protocol.ParseCallSign(words[0])
		if err != nil {
			return "", r.SyntaxError(err)
		}
		tries, err := tnc.ParseInt(words[1], 1, mostTries)
		if err != nil {
			return "", r.SyntaxError(fmt.Errorf("the number of tries %w", err))
		}
		return r.Line, action(r, target, tries)
	}
}

func purge(r *Request) (string, error) {
	r.Station.Purge()
	return r.Name, nil
}

func restore(r *Request) (string, error) {
	if err := r.hub.claimForData(r.Station, r.From); err != nil {
		return "", err
	}
	return r.Name, r.Station.Restore()
}

func abort(r *Request) (string, error) {
	r.Station.Flush()
	r.Station.Abort()
	r.hub.echoAbort = r.From == r.hub.Owner
	r.Station.Flush()
	r.hub.echoAbort = false
	return "ABORT", nil
}

func disconnect(r *Request) (string, error) {
	if r.Station.Disconnect() {
		return "DISCONNECT NOW TRUE", nil
	}
	return "DISCONNECT IGNORED", nil
}

func quit(r *Request) (string, error) {
	if r.hub.hooks.Quit != nil {
		r.hub.hooks.Quit()
	}
	return "", nil
}

// openCard is the slow part of CODEC TRUE.
func openCard(r *Request) (string, error) {
	if on, _ := tnc.ParseBool(r.Argument); !on {
		return "", nil
	}
	if err := r.mayTouchRadio(); err != nil {
		return "", err
	}
	if err := r.hub.Loop.Start(); err != nil {
		return "", fmt.Errorf("CODEC cannot be set to TRUE.  %w", err)
	}
	return "", nil
}

func codec(r *Request) (string, error) {
	if r.Argument == "" {
		return "CODEC " + tnc.FormatBool(r.Station.State() != protocol.Offline), nil
	}
	on, err := r.OnOrOff()
	if err != nil {
		return "", err
	}
	if err := r.hub.permit(r.Station, r.From); err != nil {
		return "", err
	}
	if !on {
		r.Station.Stop()
	}
	return r.Now(tnc.FormatBool(on)), nil
}

func dataToSend(r *Request) (string, error) {
	switch r.Argument {
	case "":
		return fmt.Sprintf("DATATOSEND %d", r.Station.Queued()), nil
	case "0":
		err := r.TakeQueue()
		if err == nil {
			r.Station.Purge()
		}
		return r.Now("0"), err
	default:
		return "", r.SyntaxError(errors.New("the only value is 0"))
	}
}

// dataGrace is how long FECSEND waits for its data, which comes by another port and may be behind it.
const dataGrace = 500 * time.Millisecond

func awaitBroadcast(r *Request) (string, error) {
	if on, _ := tnc.ParseBool(r.Argument); on {
		r.AwaitData()
	}
	return "", nil
}

// AwaitData gives data on the other socket a moment to arrive.
func (r *Request) AwaitData() {
	queued := make(chan struct{}, 1)
	stop := func() {}
	signal := func(bytes int) {
		if bytes > 0 && len(queued) == 0 {
			queued <- struct{}{}
		}
	}
	r.hub.Loop.Do(func(s *tnc.Station) {
		signal(s.Queued())
		stop = s.Observe(func(protocol.Event) { signal(s.Queued()) })
	})
	select {
	case <-queued:
	case <-time.After(dataGrace):
	}
	r.hub.Loop.Do(func(*tnc.Station) { stop() })
}

func fecSend(r *Request) (string, error) {
	on, err := r.OnOrOff()
	if err != nil {
		return "", err
	}
	if !on {
		r.Station.StopBroadcast()
	} else {
		err = r.Station.StartBroadcast()
		if err != nil && !errors.Is(err, protocol.ErrNoCallSign) {
			err = fmt.Errorf("StartFEC failed for FECSEND TRUE. %w", err)
		}
	}
	return r.Now(tnc.FormatBool(on)), err
}

func listDevices(direction audio.Direction) func(*Request) (string, error) {
	return func(r *Request) (string, error) {
		devices, err := r.hub.Loop.Devices(direction)
		labels := make([]string, len(devices))
		for i, d := range devices {
			labels[i] = string(d.Label(devices))
			if strings.Contains(labels[i], ",") {
				labels[i] = `"` + labels[i] + `"`
			}
		}
		return r.Name + " " + strings.Join(labels, ","), err
	}
}
