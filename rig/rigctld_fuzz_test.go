package rig

import (
	"context"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// babbler is a server that answers each write with the next of some texts.
type babbler struct {
	computer
	answers []string
}

type babblerSocket struct {
	*io.PipeReader
	to     *io.PipeWriter
	server *babbler
}

func (b *babbler) dial(context.Context, string) (socket, error) {
	from, to := io.Pipe()
	return babblerSocket{from, to, b}, nil
}

func (s babblerSocket) CloseWrite() error { return s.to.Close() }

func (s babblerSocket) Write(line []byte) (int, error) {
	if answers := s.server.answers; len(answers) > 0 {
		s.server.answers = answers[1:]
		go io.WriteString(s.to, answers[0]) //nolint:errcheck // it may have been closed
	}
	return len(line), nil
}

// Whatever a server sends, every call returns, and no reading is negative.
func FuzzRigctldAnswers(f *testing.F) {
	f.Add(
		"0\n|1\n2028\n0\nptt_type=0x5\nrigctld_version=Hamlib 4.5.4\ndone\n|500\n|7100000\n|1.5\n|RPRT 0\n|RPRT 0\n|RPRT 0\n0\nRPRT 0\n",
	)
	f.Add("|7100000\n|RPRT 1\n|\n\n-1\n|nan\n")
	f.Fuzz(func(t *testing.T, script string) {
		synctest.Test(t, func(t *testing.T) {
			radio := &Radio{machine: &babbler{answers: strings.SplitN(script, "|", 50)}}
			radio.Configure(Config{Keying: Keying{Method: ByRigctld}, Control: true}, nil)
			hertz, _ := radio.Frequency()
			m, _ := radio.Meters()
			_ = radio.TestKeying(time.Second)
			radio.Close()
			time.Sleep(2 * lateKeyTime)
			if hertz < 0 || m.ALC != nil && *m.ALC < 0 {
				t.Error(hertz, m)
			}
		})
	})
}
