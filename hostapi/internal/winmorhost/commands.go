package winmorhost

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"heaviside/hostapi/internal/hub"

	"heaviside/protocol"
	"heaviside/tnc"
)

// Commands are those in which the WINMOR TNC's dialect differs from the usual one.
var Commands = []hub.Command{
	{
		Name: "BUFFERS",
		Run:  func(r *hub.Request) (string, error) { return hostOf(r).buffers(r.Station.Queued()), nil },
		Help: "Bytes held for the data port, received, not yet acknowledged and acknowledged; " +
			"then those of the last minute.",
	},
	{
		Name: "BUSY",
		Run:  func(r *hub.Request) (string, error) { return "BUSY " + winmorBool(r.Station.Status().Busy), nil },
		Help: "Whether someone else is using the channel.",
	},
	{Name: "CONNECT", Argument: "call", Run: winmorConnect,
		Help: "Call a station, MAXCONREQ times."},
	{Name: "DIRTYDISCONNECT", Access: hub.Steers, Run: hub.Silently((*tnc.Station).Abort),
		Help: "Stop transmitting and drop any link at once."},
	{Name: "DISCONNECT", Access: hub.Steers, Run: winmorDisconnect,
		Help: "Close the link in order. Queued data is not sent first."},
	{Name: "FECRCV", Argument: "[TRUE or FALSE]", Run: winmorFECReceive,
		Help: "Pass broadcasts to the data port. Each host starts with FALSE."},
	{Name: "FECSEND", Argument: "500, 1600 or OFF", Access: hub.Queues, Prepare: winmorAwaitData, Run: winmorFECSend,
		Help: "Start or stop broadcasting the queue."},
	{Name: "MODE", Argument: "[AUTO or a mode]", Run: winmorMode,
		Help: "The mode last sent in. With a value, WINMORMODE."},
	{Name: "OVER", Access: hub.Steers, Run: func(r *hub.Request) (string, error) { return "", r.Station.Over() },
		Help: "Hand the link over, once the queue is empty."},
	{Name: "PROCESSID", Run: func(*hub.Request) (string, error) { return fmt.Sprint("PROCESSID ", os.Getpid()), nil },
		Help: "The program's process."},
	{Name: "SENDID", Argument: "[0 to 15]", Access: hub.Claims, Run: winmorSendID,
		Help: "Send an ID frame after so many seconds."},
	{
		Name: "STATE",
		Run:  func(r *hub.Request) (string, error) { return "STATE " + winmorState(r.Station, r.Station.State()), nil },
		Help: "The state, as in NEWSTATE.",
	},
	{Name: "TWOTONETEST", Argument: "[TRUE or FALSE]", Access: hub.Claims, Run: winmorTwoTone,
		Help: "Start or stop five seconds of two tones."},
	{Name: "VOX", Argument: "[TRUE or FALSE]", Run: winmorVOX,
		Help: "Lengthen the pilot by 128 ms, through LEADER."},
}

// Spellings are the dialect's names for settings.
var Spellings = map[string]string{"MYC": "MYCALL", "BW": "WINMORBW", "ROBUST": "WINMORROBUST"}

// UsualCommands are the usual commands that the dialect has too.
var UsualCommands = []string{
	"BREAK", "CAPTUREDEVICES", "CLOSE", "CODEC", "PLAYBACKDEVICES", "RADIOFREQ", "RESTOREBUFFER", "VERSION",
}

func (*host) LookUp(name string) hub.Command {
	if at := slices.IndexFunc(Commands, func(c hub.Command) bool { return c.Name == name }); at >= 0 {
		return Commands[at]
	}
	setting, isSetting := tnc.FindSetting(cmp.Or(Spellings[name], name))
	switch {
	case isSetting:
		return reworded(hub.SettingCommand(setting))
	case slices.Contains(UsualCommands, name):
		return reworded(hub.FindCommand(name))
	default:
		return hub.Unknown(name)
	}
}

// reworded puts a usual command's reply into the dialect. A set gets none, and a name is always followed by a space.
func reworded(c hub.Command) hub.Command {
	usual := c.Run
	if usual == nil {
		return c
	}
	c.Run = func(r *hub.Request) (string, error) {
		reply, err := usual(r)
		_, value, _ := strings.Cut(reply, " ")
		switch {
		case reply == "" || strings.HasPrefix(reply, r.Now("")):
			return "", err
		case value == "TRUE" || value == "FALSE":
			return r.Name + " " + winmorBool(value == "TRUE"), err
		default:
			return r.Name + " " + value, err
		}
	}
	return c
}

func hostOf(r *hub.Request) *host { return r.From.(*host) }

// awaitEnd has the host told DISCONNECTED as soon as the station is free. Pat waits for that, and for nothing else.
func awaitEnd(r *hub.Request) {
	h := hostOf(r)
	if isFree(r.Station.State()) {
		r.After = func() { h.say("DISCONNECTED") }
	} else {
		h.awaitsEnd = true
	}
}

func isFree(state protocol.State) bool { return state == protocol.Disc || state == protocol.Offline }

func winmorConnect(r *hub.Request) (string, error) {
	err := startCall(r)
	if err != nil {
		awaitEnd(r)
	}
	return "", err
}

func startCall(r *hub.Request) error {
	target, err := protocol.ParseCallSign(r.Argument)
	if err != nil {
		return r.SyntaxError(err)
	}
	if err := r.TakeQueue(); err != nil {
		return err
	}
	return r.Call(target, r.Station.Settings().Winmor.CallTries)
}

func winmorDisconnect(r *hub.Request) (string, error) {
	r.Station.StopBroadcast()
	r.Station.Disconnect()
	awaitEnd(r)
	return r.Name, nil
}

func winmorFECReceive(r *hub.Request) (string, error) {
	if r.Argument == "" {
		return "FECRCV " + winmorBool(hostOf(r).hearsFEC), nil
	}
	on, err := r.OnOrOff()
	if on {
		err = r.Set("MONITOR", "TRUE")
	}
	if err == nil {
		hostOf(r).hearsFEC = on
	}
	return "", err
}

func winmorAwaitData(r *hub.Request) (string, error) {
	if !strings.EqualFold(r.Argument, "OFF") {
		r.AwaitData()
	}
	return "", nil
}

func winmorFECSend(r *hub.Request) (string, error) {
	switch {
	case strings.EqualFold(r.Argument, "OFF"):
		r.Station.StopBroadcast()
		return "", nil
	case r.Argument == "":
		return "", r.SyntaxError(errors.New("it needs 500, 1600 or OFF"))
	case r.Station.State() == protocol.FECSend:
		return "", nil // the new data joins the broadcast, at its width
	}
	if err := r.Set("WINMORFECBW", r.Argument); err != nil {
		return "", err
	}
	return "", r.Station.StartBroadcast()
}

func winmorMode(r *hub.Request) (string, error) {
	if r.Argument == "" {
		return fmt.Sprint("MODE ", cmp.Or(hostOf(r).mode, r.Station.Settings().Winmor.Mode, "AUTO")), nil
	}
	return "", r.Set("WINMORMODE", r.Argument)
}

func winmorSendID(r *hub.Request) (string, error) {
	seconds, err := tnc.ParseInt(cmp.Or(r.Argument, "0"), 0, 15)
	if err != nil {
		return "", r.SyntaxError(err)
	}
	return "", r.Station.SendIDAfter(time.Duration(seconds) * time.Second)
}

func winmorTwoTone(r *hub.Request) (string, error) {
	r.Argument = cmp.Or(r.Argument, "TRUE")
	on, err := r.OnOrOff()
	switch {
	case on:
		err = r.Station.SendTwoTone()
	case err == nil && r.Station.State() == protocol.Disc:
		r.Station.Abort()
	}
	return "", err
}

func winmorVOX(r *hub.Request) (string, error) {
	const extended = 380 * time.Millisecond // the usual leader and 128 ms, rounded up to LEADER's step
	if r.Argument == "" {
		return "VOX " + winmorBool(r.Station.Settings().Leader >= extended), nil
	}
	on, err := r.OnOrOff()
	if err != nil {
		return "", err
	}
	leader := tnc.DefaultSettings().Leader
	if on {
		leader = extended
	}
	return "", r.Set("LEADER", fmt.Sprint(leader.Milliseconds()))
}
