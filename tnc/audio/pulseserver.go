package audio

import (
	"cmp"
	"encoding/binary"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"

	"github.com/jfreymuth/pulse/proto"
)

// pulseServer is a connection to PulseAudio, or to PipeWire in its place.
type pulseServer struct {
	*proto.Client
	conn net.Conn
}

// pulseAddress finds the server where libpulse would by default.
func pulseAddress() (network, address string, found bool) {
	if named := strings.Fields(os.Getenv("PULSE_SERVER")); len(named) > 0 {
		first := named[0][strings.IndexByte(named[0], '}')+1:] // after any {machine}
		if address, remote := strings.CutPrefix(first, "tcp:"); remote {
			return "tcp", address, true
		}
		return "unix", strings.TrimPrefix(first, "unix:"), true
	}
	folders := []string{
		os.Getenv("PULSE_RUNTIME_PATH"),
		filepath.Join(os.Getenv("XDG_RUNTIME_DIR"), "pulse"),
		"/run/pulse",
	}
	for _, folder := range folders {
		address = filepath.Join(folder, "native")
		if _, err := os.Stat(address); err == nil && filepath.IsAbs(address) {
			return "unix", address, true
		}
	}
	return "", "", false
}

// dialPulse stands in for proto.Connect, which panics if the server hangs up during the greeting.
func dialPulse() (*pulseServer, error) {
	network, address, found := pulseAddress()
	if !found {
		return nil, errors.New("no sound server was found")
	}
	conn, err := net.DialTimeout(network, address, patience)
	if err != nil {
		return nil, err
	}
	s := &pulseServer{&proto.Client{Callback: func(any) {}}, conn}
	s.SetTimeout(patience)
	s.Open(conn)
	var accepted proto.AuthReply
	err = s.Request(&proto.Auth{Version: s.Version(), Cookie: pulseCookie()}, &accepted)
	if err == nil {
		s.SetVersion(accepted.Version)
		name := proto.PropList{"application.name": proto.PropListString("Heaviside")}
		err = s.Request(&proto.SetClientName{Props: name}, &proto.SetClientNameReply{})
	}
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return s, nil
}

// pulseCookie is all zeros where there is none, which a server that knows us by our user takes.
func pulseCookie() []byte {
	folder, _ := os.UserConfigDir() // without one there is no cookie
	saved, _ := os.ReadFile(cmp.Or(os.Getenv("PULSE_COOKIE"), filepath.Join(folder, "pulse", "cookie")))
	cookie := make([]byte, 256)
	copy(cookie, saved)
	return cookie
}

// write sends audio to a stream, after moving its write index by seek bytes. The library's Send cannot seek.
func (s *pulseServer) write(stream uint32, seek int, audio []byte) error {
	header := binary.BigEndian.AppendUint32(nil, uint32(len(audio)))
	header = binary.BigEndian.AppendUint32(header, stream)
	header = binary.BigEndian.AppendUint64(header, uint64(seek))
	header = binary.BigEndian.AppendUint32(header, 0) // PA_SEEK_RELATIVE
	_, err := (&net.Buffers{header, audio}).WriteTo(s.conn)
	return err
}
