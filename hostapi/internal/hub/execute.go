package hub

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"heaviside/protocol"
	"heaviside/tnc"
)

// commandFinder is a host whose dialect has commands of its own.
type commandFinder interface {
	LookUp(name string) Command
}

// Request is one command line.
type Request struct {
	hub      *Hub
	From     Host
	Station  *tnc.Station
	Line     string
	Name     string // in upper case, as the host spelled it
	Argument string
	spaced   bool   // a space followed the name, even if nothing else did
	outcome  error  // of the command's change
	After    func() // runs once the reply has gone; may be nil
}

// ParseRequest splits a line into its name and argument.
func ParseRequest(line string) Request {
	untabbed := strings.ReplaceAll(line, "\t", " ")
	name, argument, spaced := strings.Cut(strings.TrimLeft(untabbed, " "), " ")
	return Request{
		Line:     strings.TrimSpace(line),
		Name:     strings.ToUpper(name),
		Argument: strings.TrimSpace(argument),
		spaced:   spaced,
	}
}

// SyntaxError names the line and what is wrong with it.
func (r *Request) SyntaxError(cause error) error {
	//nolint:staticcheck // hosts know this wording
	return fmt.Errorf("Syntax Err: %s %s: %w", r.Name, Shorten(r.Argument), cause)
}

// OnOrOff reads the argument.
func (r *Request) OnOrOff() (bool, error) {
	on, err := tnc.ParseBool(r.Argument)
	if err != nil {
		return false, r.SyntaxError(err)
	}
	return on, nil
}

// cannotSet names the line and why it failed, if it did.
func (r *Request) cannotSet(cause error) error {
	if cause == nil {
		return nil
	}
	return fmt.Errorf("%s cannot be set to %s: %w", r.Name, Shorten(r.Argument), cause)
}

// Now is the reply to a set.
func (r *Request) Now(value string) string { return r.Name + " now " + value }

// Shorten keeps a fault within what hosts can buffer.
func Shorten(text string) string {
	const longest = 60 // characters
	if runes := []rune(text); len(runes) > longest {
		return string(runes[:longest]) + "..."
	}
	return text
}

// Answer is what a command gets. Dialects differ in how much of it they send.
type Answer struct {
	Name    string
	Text    string // empty for a command with no reply
	Informs bool   // it is a value or a fault, not a mere echo
}

// FaultAnswer reports an error.
func FaultAnswer(err error) Answer {
	return Answer{Text: "FAULT " + limitFault(err.Error()), Informs: true}
}

// LongLineAnswer refuses a line, given its start.
func LongLineAnswer(line string) Answer {
	return FaultAnswer(fmt.Errorf("%s: %w", Shorten(line), ErrLongLine))
}

// ErrStopped is for a command that comes too late.
var ErrStopped = errors.New("the station has stopped")

// Execute runs a line.
// A host gets its reply on the station's goroutine, in order with the notifications that the command causes.
func (h *Hub) Execute(from Host, line string) (reply string, err error) {
	r := ParseRequest(line)
	if r.Name == "" || r.Name == "RDY" { // a relic of the first host interface
		return "", nil
	}
	r.hub = h
	r.From = from
	h.Loop.Log().Trace("from host", line)
	find := FindCommand
	if own, has := from.(commandFinder); has {
		find = own.LookUp
	}
	c := find(r.Name)
	if c.Prepare != nil {
		reply, err = c.Prepare(&r)
	}
	ran := false
	conclude := func(s *tnc.Station, outcome error) {
		ran = true
		r.outcome = outcome
		if from == h.operator && c.Access >= Claims {
			h.approach()
		}
		r.Station = s
		if err == nil && c.Run != nil {
			reply, err = c.perform(&r)
		}
		if err != nil {
			h.Respond(from, FaultAnswer(err))
		} else {
			isQuery := r.Argument == "" && c.Access == anyone
			h.Respond(from, Answer{Name: r.Name, Text: reply, Informs: isQuery})
		}
		if r.After != nil {
			r.After()
		}
	}
	var change *tnc.Change
	if err == nil && c.change != nil {
		change = c.change(&r)
	}
	if change == nil {
		h.Loop.Do(func(s *tnc.Station) { conclude(s, nil) })
	} else {
		change.Then = conclude
		_ = h.Loop.Set(*change) // conclude has had the outcome
	}
	if !ran {
		return "", ErrStopped
	}
	return reply, err
}

// limitFault keeps a fault well under the 768 bytes that ARIM can hold.
func limitFault(text string) string {
	const longest = 500
	if len(text) > longest {
		return strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return text
}

func (c Command) perform(r *Request) (reply string, err error) {
	takesArgument := c.Argument != "" || c.lenient
	if r.Argument != "" && !takesArgument {
		return "", r.SyntaxError(errors.New("it takes no value"))
	}
	switch c.Access {
	case Claims:
		err = r.hub.claim(r.Station, r.From)
	case Queues:
		err = r.TakeQueue()
	case Steers:
		err = r.hub.permit(r.Station, r.From)
	case anyone:
	}
	if err != nil {
		return "", err
	}
	reply, err = c.Run(r)
	if c.eventsFirst {
		r.Station.Flush()
	}
	return reply, err
}

// TakeQueue is for a command on the queue, which also shows that the host knows of its last link's end.
func (r *Request) TakeQueue() error {
	err := r.hub.claimQueue(r.Station, r.From)
	if err == nil && r.Station.State() != protocol.SendingID { // WINMOR's hosts are told only after the ID
		r.hub.ledger.movedOn()
	}
	return err
}

// FindCommand looks among the actions and the settings.
func FindCommand(name string) Command {
	at := slices.IndexFunc(Commands, func(c Command) bool { return c.Name == name || c.Alias == name })
	if at >= 0 {
		return Commands[at]
	}
	if setting, found := tnc.FindSetting(name); found {
		return SettingCommand(setting)
	}
	return Unknown(name)
}

// Unknown is the command that only reports a fault.
func Unknown(name string) Command {
	err := fmt.Errorf("CMD %s not recognized", Shorten(name))
	if reason := Unsupported[name]; reason != "" {
		err = fmt.Errorf("CMD %s %w: %s", name, notSupported{}, reason)
	}
	return Command{Prepare: func(*Request) (string, error) { return "", err }}
}

// notSupported is errors.ErrUnsupported in the words that hosts have always had.
type notSupported struct{}

func (notSupported) Error() string { return "not supported" }
func (notSupported) Unwrap() error { return errors.ErrUnsupported }

// Unsupported are other TNCs' commands that have no meaning here.
var Unsupported = map[string]string{
	"NEGOTIATEBW": "it belongs to ARDOP 2",
	"TXFRAME":     `it is a test aid of ardopcf; "heaviside encode" writes any frame`,
	"DATETIME":    forHardware,
	"EEPROM":      forHardware,
	"PAC":         forHardware,
	"RXLEVEL":     forHardware,
	"TXLEVEL":     forHardware,
}

const forHardware = "it is for hardware TNCs"
