package serialhost

import (
	"bufio"
	"cmp"
	"errors"
	"slices"
	"strings"

	"heaviside/hostapi/internal/hub"

	"heaviside/protocol"
	"heaviside/tnc"
)

const (
	escape        = 0x1B
	statusQuery   = 0x1E
	usualPrompt   = "\rcmd: "
	usualTraffic  = 31
	highestStream = 31
)

// terminal is a serial port in text mode, with a person on it or a host that is starting up.
type terminal struct {
	*serialLine

	// These belong to the station's goroutine.
	present  bool // it has asked to call or to listen; until then there may be nobody on the port
	chatting bool
}

func (t *terminal) write(text string) { t.Post(hub.Message{Bytes: []byte(text)}) }

func (t *terminal) TakesData() bool { return t.present }

// Replies are written with the prompt, and the rest through Follow.
func (t *terminal) SendAnswer(hub.Answer) {}
func (t *terminal) SendData(hub.Block)    {}

// shownPrefixes begin the few messages that a person needs.
var shownPrefixes = []string{"CONNECTED ", "STATUS CONNECT TO", "STATUS TROUBLE", "REJECTED", "PINGACK", "FAULT"}

// SendLine passes those on, and the news of data that was not sent.
func (t *terminal) SendLine(line string) {
	shown := slices.ContainsFunc(shownPrefixes, func(prefix string) bool { return strings.HasPrefix(line, prefix) })
	if shown || strings.Contains(line, "BYTES PURGED") {
		t.write("\r\n" + line + "\r\n")
	}
}

func (t *terminal) Follow(event protocol.Event, owns bool) {
	switch e := event.(type) {
	case protocol.Connected:
		t.chatting = owns
	case protocol.Ended:
		t.chatting = false
		if owns {
			t.write("\r\nDisconnected\r\n" + usualPrompt)
		}
	case protocol.Received:
		if e.Origin == protocol.FromLink && owns {
			t.Post(hub.Message{Bytes: []byte(forScreen(e.Data)), Mail: e.Data})
		} else if e.Origin == protocol.FromBroadcast && t.present {
			t.write(forScreen(e.Data))
		}
	}
}

// forScreen keeps text from the air from steering the terminal.
func forScreen(data []byte) string {
	text := strings.NewReplacer("\r\n", "\r", "\n", "\r").Replace(string(data))
	lines := strings.Split(text, "\r")
	for i, line := range lines {
		lines[i] = hub.Printable(line)
	}
	return strings.Join(lines, "\r\n")
}

// readTyped returns the next line, and whether ESC came before it.
func (t *terminal) readTyped(in *bufio.Reader) (line string, escaped bool, err error) {
	for {
		next, err := in.Peek(1)
		if err == nil && next[0] == Mark {
			next, err = in.Peek(2)
		}
		switch {
		case err != nil:
			return "", false, err
		case string(next) == resendRequest[:2]:
			// A host thinks that we are in host mode. Lines in its data must not be taken for commands.
			_, _ = readSealedFrame(in)
		case next[0] == escape, next[0] == statusQuery, next[0] == '\n' && t.afterCR:
			escaped = escaped || next[0] == escape
			t.afterCR = false
			if next[0] == statusQuery {
				t.write("\x1E\x87" + t.prompt)
			}
			_, _ = in.Discard(1) // it has been peeked
		default:
			line, err = hub.ReadLine(in)
			if in.UnreadByte() == nil {
				end, _ := in.ReadByte()
				t.afterCR = end == '\r'
			}
			return line, escaped, err
		}
	}
}

// serve returns the host mode to go on in.
func (t *terminal) serve(in *bufio.Reader) (*hostMode, error) {
	defer t.hub.Loop.Do(func(s *tnc.Station) { t.hub.Detach(s, t) })
	attached := false
	for {
		line, escaped, err := t.readTyped(in)
		if err != nil && !errors.Is(err, hub.ErrLongLine) {
			return nil, err
		}
		chatting := false
		word := strings.ToUpper(strings.TrimSpace(line))
		attached = t.hub.Loop.Do(func(s *tnc.Station) {
			chatting = t.chatting
			if !attached {
				t.hub.Attach(s, t)
			}
		})
		switch {
		case err != nil:
			t.say(hub.FaultAnswer(err).Text)
		case chatting && !escaped:
			t.hub.EnqueueOrFault(t, []byte(line+"\r"), t.Closing)
		case word == "JHOST1" || word == "JHOST4":
			return t.hostMode(word == "JHOST4"), nil
		case word == "CB" || strings.HasPrefix(word, "CB "): // hosts expect silence
		case strings.ContainsRune(line, 0) || strings.HasPrefix(line, resendRequest[:1]):
			t.say("")
		default:
			t.say(t.command(line))
		}
	}
}

func (t *terminal) say(reply string) {
	if reply != "" {
		reply = "\r\n" + hub.Printable(reply) + "\r\n"
	}
	t.write(reply + t.prompt)
}

var (
	fixedReplies = map[string]string{
		"PTCC":     "PTC-II COMPATIBILITY MODE: 0",
		"PTCC 0":   "PTC-II COMPATIBILITY MODE: 0",
		"SYS SERN": "Serial number: 0000000000000000",
		"LICENSE":  "LICENSE: MIT",
		"VER":      "heaviside_" + tnc.Version,
	}
	prompts = map[string]string{
		"PAC":    "\rpac: ",
		"QUIT":   usualPrompt,
		"TERM 4": "\r\x04\rcmd: \x01",
		"T 0":    usualPrompt,
	}
)

// command takes those of an SCS modem as well as ours.
func (t *terminal) command(line string) string {
	r := hub.ParseRequest(line)
	switch word := strings.ToUpper(r.Line); {
	case fixedReplies[word] != "" || prompts[word] != "":
		t.prompt = cmp.Or(prompts[word], t.prompt)
		return fixedReplies[word]
	case word == "ARDOP" || word == "RESTART":
		t.emulating = word == "RESTART"
		t.prompt = usualPrompt
		if _, err := t.hub.Execute(t, "LISTEN TRUE"); err != nil {
			return hub.FaultAnswer(err).Text
		}
		return "OK"
	case strings.HasPrefix(r.Name, "PTCH"): // Pat's driver gives no other sign that it wants Pactor
		number, err := tnc.ParseInt(r.Argument, 1, highestStream)
		if err != nil {
			return hub.FaultAnswer(r.SyntaxError(err)).Text
		}
		t.emulating = true
		t.traffic = HostChannel(number)
		return "PTCHN: " + r.Argument
	}
	reply, err := t.hub.Execute(t, fromPactor(line))
	switch {
	case err != nil:
		return hub.FaultAnswer(err).Text
	case strings.HasPrefix(r.Name, "MYC"):
		lastWord := reply[strings.LastIndexByte(reply, ' ')+1:]
		return "Mycall: >" + lastWord + "<"
	case r.Name == "PSKA":
		return "PSKA: " + r.Argument
	case r.Name == "ARQCALL" || reply == "LISTEN now TRUE":
		t.hub.Loop.Do(func(s *tnc.Station) {
			t.present = true
			t.hub.Review(s)
		})
	}
	return reply
}
