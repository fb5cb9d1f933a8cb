package hostapi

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

const (
	anyone access = iota
	steers        // only the owner
	claims        // the same, and when the station is free the asker becomes the owner
	queues        // the same, and the queue becomes the asker's too
)

// command is a row of the table of everything that is not a setting.
type command struct {
	name, alias string
	argument    string // its form; empty for none
	help        string
	access      access
	lenient     bool // an argument is ignored
	newsFirst   bool // hosts expect the news that it causes before the reply
	// prepare does slow work on the host's goroutine, and run does the rest on the station's.
	// The reply is run's, if there is one. An empty reply is not sent.
	prepare, run func(*request) (string, error)
}

// mostTries bounds the air time of one call or ping to about six minutes.
const mostTries = 100

var commands = []command{
	{name: "ABORT", alias: "DD", access: steers, run: abort,
		help: "Stop transmitting and drop any link at once."},
	{name: "ARQCALL", argument: "call tries", access: queues, run: addressed((*request).call),
		help: "Call a station, or CQ, 1 to 100 times."},
	{name: "BREAK", access: steers, run: silently((*tnc.Station).Break),
		help: "Take the link from the sender, whose queue is purged. No reply."},
	{name: "BUFFER", run: func(r *request) (string, error) { return fmt.Sprintf("BUFFER %d", r.station.Queued()), nil },
		help: "The bytes not yet acknowledged."},
	{name: "CAPTUREDEVICES", prepare: listDevices(audio.Capture),
		help: "The capture devices, with commas."},
	{name: "CL", access: queues, run: silently((*tnc.Station).Purge),
		help: "PURGEBUFFER with no reply but BUFFER 0."},
	{name: "CLOSE", access: steers, run: quit,
		help: "Close any link and end the program. No reply."},
	{name: "CODEC", argument: "[TRUE or FALSE]", prepare: openCard, run: codec,
		help: "Open or close the sound card."},
	{name: "DATATOSEND", argument: "[0]", run: dataToSend,
		help: "As BUFFER; with 0, purge the queue."},
	{name: "DISCONNECT", access: steers, run: disconnect,
		help: "Close the link in order. Queued data is not sent first."},
	{name: "FECSEND", argument: "TRUE or FALSE", access: queues, newsFirst: true, prepare: awaitBroadcast, run: fecSend,
		help: "Start or stop broadcasting the queue."},
	{name: "INITIALIZE", access: queues, newsFirst: true, run: purge,
		help: "Purge the queue. Settings stay."},
	{name: "INPUTNOISE", argument: "[level]", run: inert("0", `it is a test aid of ardopcf; "heaviside demo" simulates a noisy path`, inertLevel),
		help: "Accepted for ardopcf's sake, and ignored."},
	{name: "PING", argument: "call tries", access: claims, run: addressed((*request).ping),
		help: "Ask a station how well it hears us, 1 to 100 times."},
	{name: "PLAYBACKDEVICES", prepare: listDevices(audio.Playback),
		help: "The playback devices, with commas."},
	{name: "PTTENABLED", argument: "[TRUE or FALSE]", run: pttEnabled,
		help: "FALSE leaves keying to the host, and TRUE goes back to the last RADIOPTT."},
	{name: "PURGEBUFFER", access: queues, newsFirst: true, run: purge,
		help: "Set the queue aside. A frame already on its way is seen through, and counts until it is acknowledged."},
	{name: "RADIOFREQ", argument: "[hertz]", prepare: tuneRadio, run: noteFrequency,
		help: "Tune the radio. Without radio control it only sets DISPLAY, and gets no reply."},
	{name: "RADIOHEX", argument: "hex digits, or text", prepare: sendToRadio,
		help: "Write bytes to the radio's port. No reply; what the radio sends then comes as RADIOHEX lines."},
	{name: "RADIOMODELS", prepare: listModels,
		help: "The values of RADIOMODEL, with commas."},
	{name: "RESTOREBUFFER", alias: "RESTORBUFFER", access: queues, run: restore,
		help: "Put what has been purged back at the head of the queue. The data of a link goes to no other station."},
	{name: "SDFTENABLED", argument: "[TRUE or FALSE]", run: inert("FALSE", "the one 4FSK demodulator already follows a wrong symbol rate", inertFlag),
		help: "Accepted for ardopcf's sake, and ignored."},
	{name: "SENDID", access: claims, run: echoed((*tnc.Station).SendID),
		help: "Send an ID frame."},
	{name: "STATE", run: func(r *request) (string, error) { return "STATE " + r.station.State().String(), nil },
		help: "OFFLINE, DISC, ISS, IDLE, IRS, IRStoISS, FECSEND or FECRCV."},
	{name: "TWOTONETEST", access: claims, run: echoed((*tnc.Station).SendTwoTone),
		help: "Send five seconds of two tones, to set the drive level by."},
	{name: "VERSION", lenient: true, run: func(*request) (string, error) { return "VERSION heaviside_" + tnc.Version, nil },
		help: "The program's name and version."},
}

func silently(action func(*tnc.Station)) func(*request) (string, error) {
	return func(r *request) (string, error) {
		action(r.station)
		return "", nil
	}
}

func echoed(action func(*tnc.Station) error) func(*request) (string, error) {
	return func(r *request) (string, error) { return r.name, action(r.station) }
}

func (r *request) call(target protocol.CallSign, tries int) error {
	err := r.station.Call(target, tries)
	r.hub.calling = r.hub.calling || err == nil
	return err
}

func (r *request) ping(target protocol.CallSign, tries int) error {
	return r.station.Ping(target, tries)
}

func addressed(action func(*request, protocol.CallSign, int) error) func(*request) (string, error) {
	return func(r *request) (string, error) {
		words := strings.Fields(r.argument)
		if len(words) != 2 {
			return "", r.syntaxError(errors.New("it needs a call sign and a number of tries"))
		}
		target, err := protocol.ParseCallSign(words[0])
		if err != nil {
			return "", r.syntaxError(err)
		}
		tries, err := tnc.ParseInt(words[1], 1, mostTries)
		if err != nil {
			return "", r.syntaxError(fmt.Errorf("the number of tries %w", err))
		}
		return r.line, action(r, target, tries)
	}
}

func purge(r *request) (string, error) {
	r.station.Purge()
	return r.name, nil
}

func restore(r *request) (string, error) {
	if err := r.hub.claimForData(r.station, r.from); err != nil {
		return "", err
	}
	return r.name, r.station.Restore()
}

func abort(r *request) (string, error) {
	r.station.Flush()
	r.station.Abort()
	r.hub.echoAbort = r.from == r.hub.owner
	r.station.Flush()
	r.hub.echoAbort = false
	return "ABORT", nil
}

func disconnect(r *request) (string, error) {
	if r.station.Disconnect() {
		return "DISCONNECT NOW TRUE", nil
	}
	return "DISCONNECT IGNORED", nil
}

func quit(r *request) (string, error) {
	if r.hub.hooks.Quit != nil {
		r.hub.hooks.Quit()
	}
	return "", nil
}

// openCard is the slow part of CODEC TRUE.
func openCard(r *request) (string, error) {
	if on, _ := tnc.ParseBool(r.argument); !on {
		return "", nil
	}
	if err := r.mayTouchRadio(); err != nil {
		return "", err
	}
	if err := r.hub.loop.Start(); err != nil {
		return "", fmt.Errorf("CODEC cannot be set to TRUE.  %w", err)
	}
	return "", nil
}

func codec(r *request) (string, error) {
	if r.argument == "" {
		return "CODEC " + tnc.FormatBool(r.station.State() != protocol.Offline), nil
	}
	on, err := r.onOrOff()
	if err != nil {
		return "", err
	}
	if err := r.hub.permit(r.station, r.from); err != nil {
		return "", err
	}
	if !on {
		r.station.Stop()
	}
	return r.now(tnc.FormatBool(on)), nil
}

func dataToSend(r *request) (string, error) {
	switch r.argument {
	case "":
		return fmt.Sprintf("DATATOSEND %d", r.station.Queued()), nil
	case "0":
		err := r.takeQueue()
		if err == nil {
			r.station.Purge()
		}
		return r.now("0"), err
	default:
		return "", r.syntaxError(errors.New("the only value is 0"))
	}
}

// dataGrace is how long FECSEND waits for its data, which comes by another port and may be behind it.
const dataGrace = 500 * time.Millisecond

func awaitBroadcast(r *request) (string, error) {
	if on, _ := tnc.ParseBool(r.argument); on {
		r.awaitData()
	}
	return "", nil
}

func (r *request) awaitData() {
	queued, stop := make(chan struct{}, 1), func() {}
	signal := func(bytes int) {
		if bytes > 0 && len(queued) == 0 {
			queued <- struct{}{}
		}
	}
	r.hub.loop.Do(func(s *tnc.Station) {
		signal(s.Queued())
		stop = s.Observe(func(protocol.Event) { signal(s.Queued()) })
	})
	select {
	case <-queued:
	case <-time.After(dataGrace):
	}
	r.hub.loop.Do(func(*tnc.Station) { stop() })
}

func fecSend(r *request) (string, error) {
	on, err := r.onOrOff()
	if err != nil {
		return "", err
	}
	if !on {
		r.station.StopBroadcast()
	} else if err = r.station.StartBroadcast(); err != nil && !errors.Is(err, protocol.ErrNoCallSign) {
		err = fmt.Errorf("StartFEC failed for FECSEND TRUE. %w", err)
	}
	return r.now(tnc.FormatBool(on)), err
}

func listDevices(direction audio.Direction) func(*request) (string, error) {
	return func(r *request) (string, error) {
		devices, err := r.hub.loop.Devices(direction)
		labels := make([]string, len(devices))
		for i, d := range devices {
			if labels[i] = string(d.Label(devices)); strings.Contains(labels[i], ",") {
				labels[i] = `"` + labels[i] + `"`
			}
		}
		return r.name + " " + strings.Join(labels, ","), err
	}
}
