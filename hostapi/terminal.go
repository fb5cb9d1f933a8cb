package hostapi

import (
	"bufio"
	"cmp"
	"errors"
	"strings"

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

func (t *terminal) write(text string) { t.post(message{bytes: []byte(text)}) }

func (t *terminal) takesData() bool { return t.present }

// Replies are written with the prompt, and the rest through follow.
func (t *terminal) sendAnswer(answer) {}
func (t *terminal) sendData(block)    {}

// sendLine passes on the few messages that a person needs.
func (t *terminal) sendLine(line string) {
	for _, wanted := range []string{"CONNECTED ", "STATUS CONNECT TO", "STATUS TROUBLE", "REJECTED", "PINGACK", "FAULT"} {
		if strings.HasPrefix(line, wanted) || strings.Contains(line, "BYTES PURGED") {
			t.write("\r\n" + line + "\r\n")
			return
		}
	}
}

func (t *terminal) follow(event protocol.Event, owns bool) {
	switch e := event.(type) {
	case protocol.Connected:
		t.chatting = owns
	case protocol.Ended:
		if t.chatting = false; owns {
			t.write("\r\nDisconnected\r\n" + usualPrompt)
		}
	case protocol.Received:
		if e.Origin == protocol.FromLink && owns {
			t.post(message{bytes: []byte(forScreen(e.Data)), mail: e.Data})
		} else if e.Origin == protocol.FromBroadcast && t.present {
			t.write(forScreen(e.Data))
		}
	}
}

// forScreen keeps text from the air from steering the terminal.
func forScreen(data []byte) string {
	lines := strings.Split(strings.NewReplacer("\r\n", "\r", "\n", "\r").Replace(string(data)), "\r")
	for i, line := range lines {
		lines[i] = printable(line)
	}
	return strings.Join(lines, "\r\n")
}

// readTyped returns the next line, and whether ESC came before it.
func (t *terminal) readTyped(in *bufio.Reader) (line string, escaped bool, err error) {
	for {
		next, err := in.Peek(1)
		if err == nil && next[0] == mark {
			next, err = in.Peek(2)
		}
		switch {
		case err != nil:
			return "", false, err
		case string(next) == resendRequest[:2]:
			// A host thinks that we are in host mode. Lines in its data must not be taken for commands.
			_, _ = readSealedFrame(in)
		case next[0] == escape, next[0] == statusQuery, next[0] == '\n' && t.afterCR:
			if escaped, t.afterCR = escaped || next[0] == escape, false; next[0] == statusQuery {
				t.write("\x1E\x87" + t.prompt)
			}
			_, _ = in.Discard(1) // it has been peeked
		default:
			line, err = readLine(in)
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
	defer t.hub.loop.Do(func(s *tnc.Station) { t.hub.detach(s, t) })
	for attached := false; ; {
		line, escaped, err := t.readTyped(in)
		if err != nil && !errors.Is(err, errLongLine) {
			return nil, err
		}
		chatting, word := false, strings.ToUpper(strings.TrimSpace(line))
		attached = t.hub.loop.Do(func(s *tnc.Station) {
			if chatting = t.chatting; !attached {
				t.hub.attach(s, t)
			}
		})
		switch {
		case err != nil:
			t.say(faultAnswer(err).text)
		case chatting && !escaped:
			t.hub.enqueueOrFault(t, []byte(line+"\r"), t.closing)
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
		reply = "\r\n" + printable(reply) + "\r\n"
	}
	t.write(reply + t.prompt)
}

var (
	fixedReplies = map[string]string{
		"PTCC": "PTC-II COMPATIBILITY MODE: 0", "PTCC 0": "PTC-II COMPATIBILITY MODE: 0",
		"SYS SERN": "Serial number: 0000000000000000", "LICENSE": "LICENSE: MIT", "VER": "heaviside_" + tnc.Version,
	}
	prompts = map[string]string{"PAC": "\rpac: ", "QUIT": usualPrompt, "TERM 4": "\r\x04\rcmd: \x01", "T 0": usualPrompt}
)

// command takes those of an SCS modem as well as ours.
func (t *terminal) command(line string) string {
	r := parseRequest(line)
	switch word := strings.ToUpper(r.line); {
	case fixedReplies[word] != "" || prompts[word] != "":
		t.prompt = cmp.Or(prompts[word], t.prompt)
		return fixedReplies[word]
	case word == "ARDOP" || word == "RESTART":
		t.emulating, t.prompt = word == "RESTART", usualPrompt
		if _, err := t.hub.execute(t, "LISTEN TRUE"); err != nil {
			return faultAnswer(err).text
		}
		return "OK"
	case strings.HasPrefix(r.name, "PTCH"): // Pat's driver gives no other sign that it wants Pactor
		number, err := tnc.ParseInt(r.argument, 1, highestStream)
		if err != nil {
			return faultAnswer(r.syntaxError(err)).text
		}
		t.emulating, t.traffic = true, hostChannel(number)
		return "PTCHN: " + r.argument
	}
	reply, err := t.hub.execute(t, fromPactor(line))
	switch {
	case err != nil:
		return faultAnswer(err).text
	case strings.HasPrefix(r.name, "MYC"):
		return "Mycall: >" + reply[strings.LastIndexByte(reply, ' ')+1:] + "<"
	case r.name == "PSKA":
		return "PSKA: " + r.argument
	case r.name == "ARQCALL" || reply == "LISTEN now TRUE":
		t.hub.loop.Do(func(s *tnc.Station) { t.present = true; t.hub.review(s) })
	}
	return reply
}
