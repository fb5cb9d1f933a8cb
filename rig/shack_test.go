package rig

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.bug.st/serial"
)

// shack is a Radio and the far end of its serial port. It belongs in a synctest bubble.
type shack struct {
	*Radio
	t *testing.T

	lock      sync.Mutex
	answer    func(command []byte) string // nil for silence
	unplugged bool
	port      *fakePort
	modes     []serial.Mode
	log       []string // commands, and changes of the lines
	binary    bool
	yaesu     bool // so TX; is a query
	setting   portSetting
	rtsTime   time.Duration // for which RTS has been high
	rtsSince  time.Time
}

// fakePort hands over one byte at a time, so that every reply is split.
type fakePort struct {
	shack   *shack
	replies chan byte
	gone    chan struct{}
	pull    func()
}

func (p *fakePort) Read(into []byte) (int, error) {
	select {
	case into[0] = <-p.replies:
		return 1, nil
	case <-p.gone:
		return 0, io.EOF
	}
}

func (p *fakePort) Write(command []byte) (int, error) {
	s := p.shack
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.unplugged {
		return 0, fs.ErrClosed
	}
	s.log = append(s.log, string(command))
	if s.binary {
		s.log[len(s.log)-1] = fmt.Sprintf("% X", command)
	}
	if s.answer != nil {
		p.say(s.answer(command))
	}
	return len(command), nil
}

func (p *fakePort) say(reply string) {
	for _, b := range []byte(reply) {
		p.replies <- b
	}
}

func (p *fakePort) note(what string) error {
	p.shack.with(func() { p.shack.log = append(p.shack.log, what) })
	return nil
}

func (p *fakePort) SetMode(mode *serial.Mode) error {
	p.shack.with(func() { p.shack.setting.baud = mode.BaudRate })
	return nil
}

func (p *fakePort) SetRTS(on bool) error {
	s := p.shack
	s.with(func() {
		if s.setting.rts {
			s.rtsTime += time.Since(s.rtsSince)
		}
		s.setting.rts, s.rtsSince = on, time.Now()
	})
	return p.note(fmt.Sprint("RTS ", on))
}

func (p *fakePort) SetDTR(on bool) error { return p.note(fmt.Sprint("DTR ", on)) }
func (p *fakePort) Close() error         { p.pull(); return p.note("closed") }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, not %q", err, words)
	}
}

// byCAT keys and controls a model on one port.
func byCAT(t *testing.T, name string) Config {
	t.Helper()
	model, err := FindModel(name)
	must(t, err)
	return Config{Keying: Keying{Method: ByCAT}, Control: true, Model: model, Port: "COM3"}
}

// newShack has a radio on 7101.5 kHz that agrees to everything.
func newShack(t *testing.T, c Config, presets ...Change) *shack {
	t.Helper()
	s := newBareShack(t, c)
	s.Configure(c, presets)
	pass(900 * time.Millisecond)
	return s
}

// newBareShack has the radio, but no connection to it yet.
func newBareShack(t *testing.T, c Config) *shack {
	t.Helper()
	s := &shack{Radio: &Radio{}, t: t}
	s.machine = shackMachine{shack: s}
	if c.Model != nil {
		switch c.Model.family.(type) {
		case civ:
			s.binary, s.answer = true, icomAnswer
		case fiveBytes:
			s.binary, s.answer = true, newFT817()
		default:
			s.answer, s.yaesu = textAnswer, c.Model.keyOff == "TX0;"
		}
	}
	t.Cleanup(s.Close)
	return s
}

// shackMachine has the shack's port in place of every other, since a pseudo-terminal has no lines.
type shackMachine struct {
	computer
	shack *shack
}

func (m shackMachine) openPort(name string, mode *serial.Mode) (serialPort, error) {
	return m.shack.open(name, mode)
}

func (m shackMachine) openLines(name string) (portLines, error) {
	return m.shack.open(name, &serial.Mode{InitialStatusBits: &serial.ModemOutputBits{}})
}

func (s *shack) open(_ string, mode *serial.Mode) (serialPort, error) {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.modes = append(s.modes, *mode)
	if s.unplugged {
		return nil, errors.New("no such device")
	}
	s.setting = (portSetting{baud: mode.BaudRate})
	if mode.InitialStatusBits != nil {
		s.setting.rts = mode.InitialStatusBits.RTS
	}
	gone := make(chan struct{})
	s.port = &fakePort{s, make(chan byte, 1<<16), gone, sync.OnceFunc(func() { close(gone) })}
	return s.port, nil
}

func (s *shack) with(change func()) {
	s.lock.Lock()
	defer s.lock.Unlock()
	change()
}

func (s *shack) unplug() { s.with(func() { s.unplugged = true; s.port.pull() }) }

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// sent is what has gone to the radio since the last call, less the queries.
func (s *shack) sent() (log string) {
	synctest.Wait()
	s.with(func() {
		log, s.log = strings.Join(slices.DeleteFunc(s.log, func(line string) bool {
			return line == "ID;" || line == "FA;" || line == "IF;" || line == "TQ;" || line == "TX;" && s.yaesu ||
				line == "00 00 00 00 F7" ||
				line == "00 00 00 00 03" ||
				strings.HasSuffix(line, "E0 03 FD") ||
				strings.HasSuffix(line, "E0 1C 00 FD") ||
				line == "TY;FA;"
		}), ", "), nil
	})
	return log
}

func (s *shack) wantSent(want string) {
	s.t.Helper()
	if got := s.sent(); got != want {
		s.t.Errorf("sent %q, not %q", got, want)
	}
}

func (s *shack) wantNews(want ...string) {
	s.t.Helper()
	synctest.Wait()
	var got string
	for _, news := range s.News() {
		got += fmt.Sprintf("%T%v ", news, news)
	}
	rest := got
	for _, words := range want {
		var found bool
		_, rest, found = strings.Cut(rest, words)
		if !found {
			s.t.Errorf("the news is %q, without %q", got, words)
		}
	}
}

// icomAnswer has the echo first, then a report that nobody asked for, another radio's refusal, and a spare FE.
func icomAnswer(command []byte) string {
	body := "\xFB"
	if command[4] == civReadFrequency {
		body = "\x03\x00\x15\x10\x07\x00"
	}
	if string(command[4:]) == "\x1C\x00\xFD" {
		body = "\x1C\x00\x00"
	}
	from := string(command[2:3])
	return string(
		command,
	) + "\xFE\xFE\x00" + from + "\x00\x00\x00\x07\x14\x00\xFD" + "\xFE\xFE\xE0\x01\xFA\xFD" + "\xFE\xFE\xFE\xE0" + from + body + "\xFD"
}

func kenwoodStatus(transmitting bool) string {
	keyed := "0"
	if transmitting {
		keyed = "1"
	}
	return "IF00007101500     +000000000" + keyed + "20000000;"
}

func textAnswer(command []byte) string {
	return map[string]string{"ID;": "MD2;ID019;", "FA;": "FB00014070000;FA00007101500;", "IF;": kenwoodStatus(false), "TY;FA;": "TY000;FA00007101500;", "TQ;": "TQ0;", "TX;": "TX0;"}[string(command)]
}

func newFT817() func([]byte) string {
	status := "\xFF"
	return func(command []byte) string {
		switch command[len(command)-1] {
		case 0x03:
			return "\x00\x71\x01\x50\x01"
		case 0xF7:
			return status
		case 0x08:
			status = "\x25"
		case 0x88:
			status = "\xFF"
		}
		return "\x00"
	}
}
