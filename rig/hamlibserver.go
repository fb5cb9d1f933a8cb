package rig

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"heaviside/internal/guardian"
)

const (
	// startTime is how long rigctld has to open the radio and give its frequency.
	startTime = 6 * time.Second
	// restartPause follows its end. Opening a port pulses its lines, so a silent radio is left alone for searchPause.
	restartPause, searchPause = time.Second, 15 * time.Second
)

// hamlibServer keeps a rigctld of our own running, on loopback.
type hamlibServer struct {
	config  Config // as it was given
	address string
	tell    func(News)

	ready, done chan struct{} // once it answers or has failed to; and once it has been stopped
	stop        context.CancelFunc
}

// throughHamlib starts the server once the connections before it have closed, and returns the configuration that reaches the radio through it.
func throughHamlib(c Config, after <-chan struct{}, tell func(News)) (Config, *hamlibServer) {
	ctx, stop := context.WithCancel(context.Background())
	s := &hamlibServer{config: c, address: freeLoopbackAddress(), tell: tell, ready: make(chan struct{}), done: make(chan struct{}), stop: stop}
	go func() {
		defer close(s.done)
		<-after
		s.run(ctx)
	}()
	if c.Keying.byLine() && c.Keying.Where == c.Port { // only one program can have the port
		c.Keying = Keying{Method: ByCAT}
	}
	c.Model, c.Port = rigctldModel, s.address
	return c, s
}

func (s *hamlibServer) stopUnlessReady() {
	select {
	case <-s.ready:
	default:
		s.stop()
	}
}

func freeLoopbackAddress() string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "127.0.0.1:14532" // rigctld will say if that is no better
	}
	defer listener.Close() //nolint:errcheck // it was never used
	return listener.Addr().String()
}

// rates has zero for Hamlib's own choice. Yaesu's older radios can be harmed by a garbled command, so theirs are not searched.
func (s *hamlibServer) rates() []int {
	const family, builtIn, yaesu = 1000, 0, 1
	if maker := s.config.Model.hamlib / family; s.config.Baud != 0 || maker == builtIn || maker == yaesu {
		return []int{s.config.Baud}
	}
	return []int{0, 9600, 19200, 38400, 4800, 115200, 57600}
}

func (s *hamlibServer) run(ctx context.Context) {
	ready := sync.OnceFunc(func() { close(s.ready) })
	defer ready()
	for rates, tried := s.rates(), 0; ctx.Err() == nil; {
		answered, err := s.serve(ctx, rates[tried%len(rates)], ready)
		pause := restartPause
		if !answered {
			if tried++; tried%len(rates) != 0 && !errors.Is(err, ErrNoHamlib) {
				continue
			}
			pause = searchPause
		}
		if ready(); ctx.Err() == nil {
			s.tell(Health{err})
		}
		_ = rest(ctx, pause) // the loop looks at ctx
	}
}

func (s *hamlibServer) arguments(baud int) []string {
	c := s.config
	host, port, _ := net.SplitHostPort(s.address)
	arguments := []string{fmt.Sprint("--model=", c.Model.hamlib), "--listen-addr=" + host, "--port=" + port}
	rts, dtr := c.keyLines(c.Port)
	// Hamlib leaves a port's lines high, which keys some interfaces.
	level, options := map[bool]string{true: "ON", false: "OFF"}, []string{"serial_handshake=None"}
	if !rts {
		options = append(options, "rts_state="+level[c.RTS])
	}
	if !dtr {
		options = append(options, "dtr_state="+level[c.DTR])
	}
	if c.Port != "" {
		arguments = append(arguments, "--rig-file="+c.Port, "--set-conf="+strings.Join(options, ","))
	}
	if baud != 0 {
		arguments = append(arguments, fmt.Sprint("--serial-speed=", baud))
	}
	switch {
	case rts || dtr:
		return append(arguments, "--ptt-type="+map[bool]string{true: "RTS", false: "DTR"}[rts], "--ptt-file="+c.Port)
	case c.Keying.Method == ByCAT && c.Port == "":
		return append(arguments, "--ptt-type=RIG") // the dummy radio has no keying of its own
	default:
		return arguments
	}
}

// serve runs rigctld until it ends, or gives it up if the radio does not answer.
func (s *hamlibServer) serve(ctx context.Context, baud int, ready func()) (answered bool, err error) {
	program, err := findRigctld()
	if err != nil {
		return false, err
	}
	life, kill := context.WithCancel(ctx)
	defer kill()
	var said lastLine
	command := exec.CommandContext(life, program, s.arguments(baud)...)
	command.Stderr = &said
	keepApart(command)
	if err := command.Start(); err != nil {
		return false, fmt.Errorf("cannot start rigctld: %w", err)
	}
	const forEver = 100 * 365 * 24 * time.Hour
	duty := stopping.Post(command.Process.Pid, guardian.NoHandle, time.Now().Add(forEver))
	defer duty.Release()
	ended := make(chan error, 1)
	go func() { ended <- command.Wait(); kill() }()
	if answered = s.answers(life); answered {
		ready()
		s.tell(Health{})
	} else if life.Err() == nil {
		kill()
		<-ended
		return false, fmt.Errorf("%w to rigctld; check that it is on, the port and the baud rate", errSilent)
	}
	err = <-ended
	return answered, fmt.Errorf("rigctld has stopped: %s", cmp.Or(string(said), fmt.Sprint(err)))
}

func (s *hamlibServer) answers(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, startTime)
	defer cancel()
	for rest(ctx, busyTime) == nil {
		if d, err := openRigctld(ctx, s.address, false); err == nil {
			_, err = d.(tunable).frequency(ctx)
			d.close()
			return err == nil
		}
	}
	return false
}

// lastLine keeps the end of what is written to it.
type lastLine []byte

func (l *lastLine) Write(text []byte) (int, error) {
	const most = 200
	if trimmed := bytes.TrimSpace(text); len(trimmed) > 0 {
		line := trimmed[bytes.LastIndexByte(trimmed, '\n')+1:]
		*l = bytes.Clone(line[:min(len(line), most)])
	}
	return len(text), nil
}

// stopping is what the guardian does if we die, so that the port is free for the next start.
var stopping = guardian.NewAction("stop rigctld", func(pid int, _ guardian.Handle) error {
	if time.Since(firstAskedToStop()) < replyTime {
		return errors.New("the radio may have to be unkeyed through it first")
	}
	if process, err := os.FindProcess(pid); err == nil {
		_ = process.Kill() // it may have ended by itself
	}
	return nil
})

var firstAskedToStop = sync.OnceValue(time.Now)
