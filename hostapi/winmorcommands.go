package hostapi

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"heaviside/protocol"
	"heaviside/tnc"
)

// winmorCommands are those in which the WINMOR TNC's dialect differs from the usual one.
var winmorCommands = []command{
	{name: "BUFFERS", run: func(r *request) (string, error) { return r.winmor().buffers(r.station.Queued()), nil },
		help: "Bytes held for the data port, received, not yet acknowledged and acknowledged; then those of the last minute."},
	{name: "BUSY", run: func(r *request) (string, error) { return "BUSY " + winmorBool(r.station.Status().Busy), nil },
		help: "Whether someone else is using the channel."},
	{name: "CONNECT", argument: "call", run: winmorConnect,
		help: "Call a station, MAXCONREQ times."},
	{name: "DIRTYDISCONNECT", access: steers, run: silently((*tnc.Station).Abort),
		help: "Stop transmitting and drop any link at once."},
	{name: "DISCONNECT", access: steers, run: winmorDisconnect,
		help: "Close the link in order. Queued data is not sent first."},
	{name: "FECRCV", argument: "[TRUE or FALSE]", run: winmorFECReceive,
		help: "Pass broadcasts to the data port. Each host starts with FALSE."},
	{name: "FECSEND", argument: "500, 1600 or OFF", access: queues, prepare: winmorAwaitData, run: winmorFECSend,
		help: "Start or stop broadcasting the queue."},
	{name: "MODE", argument: "[AUTO or a mode]", run: winmorMode,
		help: "The mode last sent in. With a value, WINMORMODE."},
	{name: "OVER", access: steers, run: func(r *request) (string, error) { return "", r.station.Over() },
		help: "Hand the link over, once the queue is empty."},
	{name: "PROCESSID", run: func(*request) (string, error) { return fmt.Sprint("PROCESSID ", os.Getpid()), nil },
		help: "The program's process."},
	{name: "SENDID", argument: "[0 to 15]", access: claims, run: winmorSendID,
		help: "Send an ID frame after so many seconds."},
	{name: "STATE", run: func(r *request) (string, error) { return "STATE " + winmorState(r.station, r.station.State()), nil },
		help: "The state, as in NEWSTATE."},
	{name: "TWOTONETEST", argument: "[TRUE or FALSE]", access: claims, run: winmorTwoTone,
		help: "Start or stop five seconds of two tones."},
	{name: "VOX", argument: "[TRUE or FALSE]", run: winmorVOX,
		help: "Lengthen the pilot by 128 ms, through LEADER."},
}

// winmorSpellings are the dialect's names for settings.
var winmorSpellings = map[string]string{"MYC": "MYCALL", "BW": "WINMORBW", "ROBUST": "WINMORROBUST"}

// usualInWinmor are the usual commands that the dialect has too.
var usualInWinmor = []string{"BREAK", "CAPTUREDEVICES", "CLOSE", "CODEC", "PLAYBACKDEVICES", "RADIOFREQ", "RESTOREBUFFER", "VERSION"}

func findWinmorCommand(name string) command {
	if at := slices.IndexFunc(winmorCommands, func(c command) bool { return c.name == name }); at >= 0 {
		return winmorCommands[at]
	}
	setting, isSetting := tnc.FindSetting(cmp.Or(winmorSpellings[name], name))
	switch {
	case isSetting:
		return reworded(settingCommand(setting))
	case slices.Contains(usualInWinmor, name):
		return reworded(findCommand(name))
	default:
		return unknown(name)
	}
}

// reworded puts a usual command's reply into the dialect. A set gets none, and a name is always followed by a space.
func reworded(c command) command {
	if usual := c.run; usual != nil {
		c.run = func(r *request) (string, error) {
			reply, err := usual(r)
			switch _, value, _ := strings.Cut(reply, " "); {
			case reply == "" || strings.HasPrefix(reply, r.now("")):
				return "", err
			case value == "TRUE" || value == "FALSE":
				return r.name + " " + winmorBool(value == "TRUE"), err
			default:
				return r.name + " " + value, err
			}
		}
	}
	return c
}

func (r *request) winmor() *winmorHost { return r.from.(*winmorHost) }

// awaitEnd has the host told DISCONNECTED as soon as the station is free. Pat waits for that, and for nothing else.
func (r *request) awaitEnd() {
	h := r.winmor()
	if state := r.station.State(); state != protocol.Disc && state != protocol.Offline {
		h.awaitsEnd = true
	} else {
		r.after = func() { h.say("DISCONNECTED") }
	}
}

func winmorConnect(r *request) (string, error) {
	target, err := protocol.ParseCallSign(r.argument)
	if err != nil {
		err = r.syntaxError(err)
	} else if err = r.takeQueue(); err == nil {
		err = r.call(target, r.station.Settings().Winmor.CallTries)
	}
	if err != nil {
		r.awaitEnd()
	}
	return "", err
}

func winmorDisconnect(r *request) (string, error) {
	r.station.StopBroadcast()
	r.station.Disconnect()
	r.awaitEnd()
	return r.name, nil
}

func winmorFECReceive(r *request) (string, error) {
	if r.argument == "" {
		return "FECRCV " + winmorBool(r.winmor().hearsFEC), nil
	}
	on, err := r.onOrOff()
	if on {
		err = r.set("MONITOR", "TRUE")
	}
	if err == nil {
		r.winmor().hearsFEC = on
	}
	return "", err
}

func winmorAwaitData(r *request) (string, error) {
	if !strings.EqualFold(r.argument, "OFF") {
		r.awaitData()
	}
	return "", nil
}

func winmorFECSend(r *request) (string, error) {
	switch {
	case strings.EqualFold(r.argument, "OFF"):
		r.station.StopBroadcast()
		return "", nil
	case r.argument == "":
		return "", r.syntaxError(errors.New("it needs 500, 1600 or OFF"))
	case r.station.State() == protocol.FECSend:
		return "", nil // the new data joins the broadcast, at its width
	}
	if err := r.set("WINMORFECBW", r.argument); err != nil {
		return "", err
	}
	return "", r.station.StartBroadcast()
}

func winmorMode(r *request) (string, error) {
	if r.argument == "" {
		return fmt.Sprint("MODE ", cmp.Or(r.winmor().mode, r.station.Settings().Winmor.Mode, "AUTO")), nil
	}
	return "", r.set("WINMORMODE", r.argument)
}

func winmorSendID(r *request) (string, error) {
	seconds, err := tnc.ParseInt(cmp.Or(r.argument, "0"), 0, 15)
	if err != nil {
		return "", r.syntaxError(err)
	}
	return "", r.station.SendIDAfter(time.Duration(seconds) * time.Second)
}

func winmorTwoTone(r *request) (string, error) {
	r.argument = cmp.Or(r.argument, "TRUE")
	on, err := r.onOrOff()
	switch {
	case on:
		err = r.station.SendTwoTone()
	case err == nil && r.station.State() == protocol.Disc:
		r.station.Abort()
	}
	return "", err
}

func winmorVOX(r *request) (string, error) {
	const extended = 380 * time.Millisecond
	if r.argument == "" {
		return "VOX " + winmorBool(r.station.Settings().Leader >= extended), nil
	}
	on, err := r.onOrOff()
	if err != nil {
		return "", err
	}
	leader := map[bool]time.Duration{true: extended, false: tnc.DefaultSettings().Leader}[on]
	return "", r.set("LEADER", fmt.Sprint(leader.Milliseconds()))
}
