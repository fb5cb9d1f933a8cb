package hostapi

import (
	"bytes"
	"encoding/binary"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing/synctest"

	"heaviside/hostapi/internal/hub"
	"heaviside/hostapi/internal/rdyhost"
	"heaviside/hostapi/internal/serialhost"
	"heaviside/protocol"
	"heaviside/tnc"
)

// bufferedConn is our end of a connection with a kernel's buffers: a write succeeds whether or not the host reads.
type bufferedConn struct {
	mu         sync.Mutex
	changed    *sync.Cond
	toHost     []byte
	fromHost   []byte
	read       int64
	visible    bool // what the host has read, as it is on Linux for a host on the same computer
	hostClosed bool
	closed     bool
}

const kernelRoom = 64 << 10

func newBufferedConn(visible bool) *bufferedConn {
	c := &bufferedConn{visible: visible}
	c.changed = sync.NewCond(&c.mu)
	return c
}

func (c *bufferedConn) with(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	defer c.changed.Broadcast()
	f()
}

func (c *bufferedConn) Read(into []byte) (n int, err error) {
	c.with(func() {
		for len(c.fromHost) == 0 && !c.hostClosed && !c.closed {
			c.changed.Wait()
		}
		n = copy(into, c.fromHost)
		c.fromHost = c.fromHost[n:]
		if n == 0 {
			err = io.EOF
		}
	})
	return n, err
}

func (c *bufferedConn) Write(p []byte) (n int, err error) {
	c.with(func() {
		for len(c.toHost) > kernelRoom && !c.hostClosed && !c.closed {
			c.changed.Wait()
		}
		if c.closed || len(c.toHost) > kernelRoom {
			err = io.ErrClosedPipe
			return
		}
		c.toHost, n = append(c.toHost, p...), len(p)
	})
	return n, err
}

func (c *bufferedConn) Close() error {
	c.with(func() { c.closed = true })
	return nil
}

func (c *bufferedConn) BytesRead() (count int64, seen bool) {
	c.with(func() { count, seen = c.read, c.visible && !c.hostClosed })
	return count, seen
}

// BytesReadAtEnd knows only whether the host has left anything unread, as a reset tells.
func (c *bufferedConn) BytesReadAtEnd(written int64, _ <-chan struct{}) (count int64) {
	c.with(func() {
		if c.read == written {
			count = written
		}
	})
	return count
}

func (c *bufferedConn) hostReads() (all []byte) {
	c.with(func() { all, c.toHost, c.read = c.toHost, nil, c.read+int64(len(c.toHost)) })
	return all
}

func (c *bufferedConn) hostWrites(text string) {
	c.with(func() { c.fromHost = append(c.fromHost, text...) })
	synctest.Wait()
}

// dialect is how a host program attaches, and how it reads.
type dialect struct {
	air    protocol.Air
	attach func(*reader)
	// read takes what has come. If mail has a stream of its own, and mailToo is false, it leaves that alone.
	read       func(r *reader, mailToo bool)
	twoStreams bool
}

var dialects = map[string]dialect{
	"TCP":             {protocol.ARDOP, attachByTCP("LISTEN TRUE\r"), readBlocks(""), true},
	"TCP of 2017":     {protocol.ARDOP, attachByTCP("C:LISTEN TRUE\r"), readBlocks("d:"), true},
	"WINMOR":          {protocol.WINMOR, attachByTCP("LISTEN TRUE\r"), readBareData, true},
	"2016":            {protocol.ARDOP, attachByRDY(false), readOneStream, false},
	"2016 with a CRC": {protocol.ARDOP, attachByRDY(true), readAndConfirm, false},
	"text mode":       {protocol.ARDOP, attachByLine("LISTEN TRUE\r"), readOneStream, false},
	"host mode":       {protocol.ARDOP, attachByLine("ARDOP\rJHOST1\r"), pollNative, true},
	"Pactor":          {protocol.ARDOP, attachByLine("RESTART\rJHOST1\r"), pollPactor, false},
}

func attachByTCP(greeting string) func(*reader) {
	return func(r *reader) {
		r.commands = r.dial(r.server.ServeCommands)
		r.commands.hostWrites(greeting)
		r.data = r.dial(r.server.ServeData)
	}
}

func rdyFrame(checked bool, line string) string {
	return string((&rdyhost.Host{Checked: checked}).Frame("C:", []byte(line+"\r")))
}

func attachByRDY(checked bool) func(*reader) {
	return func(r *reader) {
		r.commands = r.dial(func(s *hub.Socket) error { return rdyhost.Serve(r.server.Hub, s, checked) })
		r.commands.hostWrites(rdyFrame(checked, "LISTEN TRUE"))
	}
}

func attachByLine(greeting string) func(*reader) {
	return func(r *reader) {
		r.commands = r.dial(func(s *hub.Socket) error {
			return serialhost.ServeLine(r.server.Hub, s, tnc.UsualDialect)
		})
		r.commands.hostWrites(greeting)
		r.commands.hostReads()
	}
}

// readBlocks reads as LinBPQ and ARIM do, which take only the first block of each read.
func readBlocks(prefix string) func(*reader, bool) {
	return func(r *reader, mailToo bool) {
		defer func() { r.noteText(r.commands.hostReads()) }() // the order that is hardest on us
		for got := r.readData(mailToo); len(got) > 0; {
			got = got[len(prefix):]
			size := int(binary.BigEndian.Uint16(got))
			r.noteBlock(got[2 : 2+size])
			got = got[2+size:]
			if len(got) > 0 && r.keptUp() {
				r.fault("two blocks shared a read")
			}
		}
	}
}

func (r *reader) readData(mailToo bool) []byte {
	if !mailToo {
		return nil
	}
	return r.data.hostReads()
}

func readBareData(r *reader, mailToo bool) {
	r.noteMail(r.readData(mailToo))
	r.noteText(r.commands.hostReads())
}

var blockHeader = regexp.MustCompile(`(?s)d:..ARQ`)

func readOneStream(r *reader, _ bool) {
	text := []byte(strings.Map(func(c rune) rune { return min(c, 0x7F) }, latin1(r.commands.hostReads())))
	r.noteText(blockHeader.ReplaceAll(text, nil))
}

func latin1(raw []byte) string {
	runes := make([]rune, len(raw))
	for i, b := range raw {
		runes[i] = rune(b)
	}
	return string(runes)
}

func readAndConfirm(r *reader, _ bool) {
	const crcSize = 2
	for got := r.commands.hostReads(); len(got) > 0; {
		size := bytes.IndexByte(got, '\r') + 1
		if got[0] == 'd' {
			size = 4 + int(binary.BigEndian.Uint16(got[2:]))
			r.noteBlock(got[4:size])
		} else {
			r.noteText(got[:size])
		}
		if !bytes.HasPrefix(got, []byte("c:RDY")) {
			r.commands.hostWrites(rdyFrame(true, "RDY"))
		}
		got = got[size+crcSize:]
	}
}

// poll returns the body of the reply.
func (r *reader) poll(channel serialhost.HostChannel) []byte {
	r.commands.hostWrites(string(hostFrame(channel, serialhost.CommandBit, "G")))
	reply := r.commands.hostReads()
	switch {
	case len(reply) < 3:
		return nil
	case serialhost.ReplyKind(reply[1]) == serialhost.ReplyData:
		return reply[3:]
	default:
		return append(reply[2:], '\r')
	}
}

func pollNative(r *reader, mailToo bool) {
	const commandChannel, dataChannel = 32, 33
	if mailToo {
		r.unparsed = append(r.unparsed, r.poll(dataChannel)...)
	}
	if len(r.unparsed) >= 2 {
		switch size := 2 + int(binary.BigEndian.Uint16(r.unparsed)); {
		case len(r.unparsed) > size:
			r.fault("two blocks shared a reply")
		case len(r.unparsed) == size:
			r.noteBlock(r.unparsed[2:])
			r.unparsed = nil
		}
	}
	lines := slices.Concat(r.unended, r.poll(commandChannel))
	whole := bytes.LastIndexByte(lines, '\r') + 1
	r.noteText(lines[:whole])
	r.unended = lines[whole:]
}

func pollPactor(r *reader, _ bool) {
	const trafficChannel = 31
	r.noteText(r.poll(trafficChannel))
}

// hostFrame is what a host sends in host mode, before it is sealed.
func hostFrame(channel serialhost.HostChannel, code byte, body string) []byte {
	return append([]byte{byte(channel), code, byte(len(body) - 1)}, body...)
}
