package readout

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"heaviside/protocol"
	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/tnc/audio"
)

var stateWords = map[protocol.State]string{
	protocol.Disc:           "Ready",
	protocol.Offline:        "Offline",
	protocol.ISS:            "Sender",
	protocol.Idle:           "Linked",
	protocol.IRS:            "Receiver",
	protocol.IRSToISS:       "Turning",
	protocol.FECSend:        "Broadcast",
	protocol.FECReceive:     "Hearing",
	protocol.Connecting:     "Calling",
	protocol.ConnectPending: "Call heard",
	protocol.ISSShift:       "Shifting",
	protocol.IRSShift:       "Shifting",
	protocol.Closing:        "Closing",
	protocol.SendingID:      "Identifying",
}

// State is a word for the lamp.
func (s *Snapshot) State() string {
	state := s.Status.State
	linked := !s.Status.Peer.IsZero()
	switch {
	case state == protocol.ISS && !linked:
		return "Calling"
	case state == protocol.IRS && !linked:
		return "Answering"
	default:
		return stateWords[state]
	}
}

var endingWords = map[protocol.Ending]string{
	protocol.Closed:          "The link with %v is closed.",
	protocol.Unconfirmed:     "%v did not confirm that the link is closed.",
	protocol.TimedOut:        "The link with %v timed out: no data got through for too long.",
	protocol.Aborted:         "The link with %v was aborted.",
	protocol.PeerRestarted:   "%v dropped the link and began again.",
	protocol.OutOfStep:       "The link with %v fell out of step, and was closed to keep the data whole.",
	protocol.Unanswered:      "%v did not answer. It may be off the air, on another frequency, or out of reach.",
	protocol.CallerVanished:  "%v called but did not go on. It may not hear us.",
	protocol.ChannelBusy:     "%v refused the call: the channel is busy at its end. Try again later.",
	protocol.NoBandwidthFits: "%v refused the call: it does not allow our bandwidth. Try another in Setup.",
}

// explain says in plain words why a call or a link is over.
func explain(e protocol.Ended) string {
	story := fmt.Sprintf(endingWords[e.Why], e.Peer)
	if e.Unsent > 0 {
		story += fmt.Sprintf(" %d bytes were not confirmed.", e.Unsent)
	}
	return story
}

// SoundAdvice says what is wrong with the sound card or its input, if anything is.
func SoundAdvice(status *tnc.Status, settings *tnc.Settings) string {
	switch {
	case errors.Is(status.Trouble, audio.ErrNotChosen):
		return "Choose the radio's sound devices, in Setup or the Radio menu."
	case status.Trouble != nil:
		return "No sound card: " + status.Trouble.Error()
	case status.State == protocol.Offline:
		return "A host program has closed the sound card."
	case status.Muted != nil:
		return Sentence(status.Muted) + "."
	case status.Input.Condition == tnc.InputSilent && settings.ReceiveEnabled:
		return "The input is silent. Check the device, and that Heaviside may use the microphone."
	case status.Input.Condition == tnc.InputClipping:
		return "The input is clipping. Turn the radio's audio or the input level down."
	case status.Input.Condition == tnc.InputLow:
		return "The input is very low. Turn the radio's audio or the input level up."
	default:
		return ""
	}
}

// Advice is the one thing that most needs the operator's attention, if any does.
func (s *Snapshot) Advice() string {
	const tooBusy = ", because the computer was too busy."
	status := &s.Status
	settings := &s.Settings
	company := s.Company
	failure := s.Journal.Failure
	sound := SoundAdvice(status, settings)
	nobodyKeys := settings.Radio.Keying.Method == rig.ByHost && company.Hosts == 0
	switch {
	case status.Stuck != nil:
		return Sentence(status.Stuck)
	case status.CutOut != nil:
		return Sentence(status.CutOut) + "."
	case status.State == protocol.Offline || status.Trouble != nil:
		return sound
	case status.RadioTrouble != nil:
		return Sentence(status.RadioTrouble)
	case company.Undelivered != "":
		return "Mail that its program never took has been saved in " + company.Undelivered
	case company.SerialTrouble != nil:
		return Sentence(company.SerialTrouble)
	case sound != "":
		return sound
	case failure != "":
		return failure
	case settings.MyCall.IsZero():
		return "No call sign yet. Set one in Setup, or a host program will."
	case status.Sending && nobodyKeys:
		return "No host program is here to key the radio. Choose another way in the Radio menu."
	case status.Underruns > 0 && status.State.Linked():
		return fmt.Sprintf("Transmissions have had gaps (%d so far)"+tooBusy, status.Underruns)
	case status.LostAudio > 0 && status.State.Linked():
		return fmt.Sprintf("%.1f s of received audio were lost"+tooBusy, status.LostAudio.Seconds())
	case settings.Air == protocol.WINMOR && settings.Radio.Model.SingleTone():
		return "This radio sends one tone at a time, and every WINMOR mode needs two or more."
	case !settings.TransmitEnabled:
		return "Transmitting is turned off. Setup has it, under Sound."
	case status.LogTrouble != nil && settings.DebugLog:
		return "The log cannot be written: " + status.LogTrouble.Error()
	default:
		return ""
	}
}

// Plain keeps text from the air from posing as anything else, or turning the line round.
func Plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) && r != unicode.ReplacementChar {
			return r
		}
		return '·'
	}, text)
}

// Sentence begins an error with a capital, and names settings as the dialogs do.
func Sentence(err error) string {
	text := []rune(InOperatorsWords(err.Error()))
	return string(unicode.ToUpper(text[0])) + string(text[1:])
}

// Fault rewords the refusals that are phrased for host programs.
func Fault(err error) string {
	var state protocol.StateError
	var service protocol.ServiceError
	wrongState := errors.As(err, &state)
	wrongService := errors.As(err, &service)
	switch {
	case errors.Is(err, protocol.ErrNoCallSign):
		return "Set your call sign in Setup first."
	case wrongState && state.State == protocol.Offline:
		return "There is no sound card. Choose one in Setup."
	case wrongState && state.State == protocol.SendingID:
		return "Not until the station has identified."
	case wrongState:
		return "Not during a link or a broadcast."
	case wrongService:
		label := ChoiceLabel("PROTOCOLMODE", service.Service.String())
		return fmt.Sprintf("Not while the service is “%s”. Change it in Setup, under Calls.", label)
	default:
		return strings.TrimSuffix(Sentence(err), ".") + "."
	}
}
