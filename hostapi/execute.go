package hostapi

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"heaviside/protocol"
	"heaviside/tnc"
)

// request is one command line.
type request struct {
	hub      *Hub
	from     host
	station  *tnc.Station
	line     string
	name     string // in upper case, as the host spelled it
	argument string
	spaced   bool   // a space followed the name, even if nothing else did
	after    func() // runs once the reply has gone; may be nil
}

func parseRequest(line string) request {
	r := request{line: strings.TrimSpace(line)}
	r.name, r.argument, r.spaced = strings.Cut(strings.TrimLeft(strings.ReplaceAll(line, "\t", " "), " "), " ")
	r.name, r.argument = strings.ToUpper(r.name), strings.TrimSpace(r.argument)
	return r
}

// syntaxError names the line and what is wrong with it.
func (r *request) syntaxError(cause error) error {
	return fmt.Errorf("Syntax Err: %s %s: %w", r.name, shorten(r.argument), cause) //nolint:staticcheck // hosts know this wording
}

// onOrOff reads the argument.
func (r *request) onOrOff() (bool, error) {
	on, err := tnc.ParseBool(r.argument)
	if err != nil {
		return false, r.syntaxError(err)
	}
	return on, nil
}

// cannotSet names the line and why it failed, if it did.
func (r *request) cannotSet(cause error) error {
	if cause == nil {
		return nil
	}
	return fmt.Errorf("%s cannot be set to %s: %w", r.name, shorten(r.argument), cause)
}

// now is the reply to a set.
func (r *request) now(value string) string { return r.name + " now " + value }

// shorten keeps a fault within what hosts can buffer.
func shorten(text string) string {
	const longest = 60
	if runes := []rune(text); len(runes) > longest {
		return string(runes[:longest]) + "..."
	}
	return text
}

// answer is what a command gets. Dialects differ in how much of it they send.
type answer struct {
	name    string
	text    string // empty for a command with no reply
	informs bool   // it is a value or a fault, not a mere echo
}

func faultAnswer(err error) answer {
	return answer{text: "FAULT " + limitFault(err.Error()), informs: true}
}

func longLineAnswer(line string) answer {
	return faultAnswer(fmt.Errorf("%s: %w", shorten(line), errLongLine))
}

var errStopped = errors.New("the station has stopped")

// execute runs a line. A host gets its reply on the station's goroutine, in order with the news that the command causes.
func (h *Hub) execute(from host, line string) (reply string, err error) {
	r := parseRequest(line)
	if r.name == "" || r.name == "RDY" { // a relic of the first host interface
		return "", nil
	}
	r.hub, r.from = h, from
	h.loop.Log().Trace("from host", line)
	find := findCommand
	if _, own := from.(*winmorHost); own {
		find = findWinmorCommand
	}
	c := find(r.name)
	if c.prepare != nil {
		reply, err = c.prepare(&r)
	}
	ran := h.loop.Do(func(s *tnc.Station) {
		if from == h.operator && c.access >= claims {
			h.approach()
		}
		if r.station = s; err == nil && c.run != nil {
			reply, err = c.perform(&r)
		}
		if err != nil {
			h.answer(from, faultAnswer(err))
		} else {
			h.answer(from, answer{r.name, reply, r.argument == "" && c.access == anyone})
		}
		if r.after != nil {
			r.after()
		}
	})
	if !ran {
		return "", errStopped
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

func (c command) perform(r *request) (reply string, err error) {
	if c.argument == "" && r.argument != "" && !c.lenient {
		return "", r.syntaxError(errors.New("it takes no value"))
	}
	switch c.access {
	case claims:
		err = r.hub.claim(r.station, r.from)
	case queues:
		err = r.takeQueue()
	case steers:
		err = r.hub.permit(r.station, r.from)
	case anyone:
	}
	if err != nil {
		return "", err
	}
	reply, err = c.run(r)
	if c.newsFirst {
		r.station.Flush()
	}
	return reply, err
}

// takeQueue is for a command on the queue, which also shows that the host knows of its last link's end.
func (r *request) takeQueue() error {
	err := r.hub.claimQueue(r.station, r.from)
	if err == nil && r.station.State() != protocol.SendingID { // WINMOR's hosts are told only after the ID
		r.hub.ledger.movedOn()
	}
	return err
}

func findCommand(name string) command {
	if at := slices.IndexFunc(commands, func(c command) bool { return c.name == name || c.alias == name }); at >= 0 {
		return commands[at]
	}
	if setting, found := tnc.FindSetting(name); found {
		return settingCommand(setting)
	}
	return unknown(name)
}

func unknown(name string) command {
	err := fmt.Errorf("CMD %s not recognized", shorten(name))
	if reason := unsupported[name]; reason != "" {
		err = fmt.Errorf("CMD %s %w: %s", name, notSupported{}, reason)
	}
	return command{prepare: func(*request) (string, error) { return "", err }}
}

// notSupported is errors.ErrUnsupported in the words that hosts have always had.
type notSupported struct{}

func (notSupported) Error() string { return "not supported" }
func (notSupported) Unwrap() error { return errors.ErrUnsupported }

// unsupported are other TNCs' commands that have no meaning here.
var unsupported = map[string]string{
	"NEGOTIATEBW": "it belongs to ARDOP 2",
	"TXFRAME":     `it is a test aid of ardopcf; "heaviside encode" writes any frame`,
	"DATETIME":    forHardware, "EEPROM": forHardware, "PAC": forHardware, "RXLEVEL": forHardware, "TXLEVEL": forHardware,
}

const forHardware = "it is for hardware TNCs"
