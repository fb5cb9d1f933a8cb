package serialhost

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"strings"
	"testing"

	"heaviside/hostapi/internal/hub"
	"heaviside/hostapi/internal/rdyhost"

	"pgregory.net/rapid"

	"heaviside/protocol"
	"heaviside/tnc"
)

func fromHex(text string) []byte {
	raw, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return raw
}

func reader(stream []byte) *bufio.Reader { return bufio.NewReader(bytes.NewReader(stream)) }

func (f hostFrame) bytes() []byte {
	return append([]byte{byte(f.channel), f.code, byte(len(f.body) - 1)}, f.body...)
}

func TestTheWorkedExamples(t *testing.T) {
	for sent, want := range map[string]hostFrame{
		"AA AA FF 01 00 47 6B 55":                {255, 0x01, "G"},
		"AA AA FF 41 00 47 1D 53":                {255, 0x41, "G"},
		"AA AA 20 81 00 47 06 13":                {32, 0x81, "G"},
		"AA AA 20 00 05 53 54 41 54 45 0D A6 AB": {32, 0, "STATE\r"},
		"AA AA 21 80 03 00 02 AA 00 41 F2 DC":    {33, 0x80, "\x00\x02\xAAA"},
		"AA AA 1F 41 05 4A 48 4F 53 54 30 B6 31": {31, 0x41, "JHOST0"},
	} {
		if got, err := readSealedFrame(reader(fromHex(sent))); got != want {
			t.Errorf("%s reads as %+v, %v", sent, got, err)
		}
	}
	rdy := &rdyhost.Host{Checked: true}
	for want, got := range map[string][]byte{
		"AA AA FF 01 00 E7 19":                               Seal(hostReply{kind: ReplyText}.encode(255, 0)),
		"AA AA FF 01 21 00 3B 59":                            Seal(textReply(ReplyText, "\x21").encode(255, 0)),
		"AA AA 20 87 08 42 55 46 46 45 52 20 30 0D 41 24":    Seal(hostReply{kind: ReplyData, body: "BUFFER 0\r"}.encode(32, ToggleBit)),
		"AA AA 20 01 53 54 41 54 45 20 44 49 53 43 00 3B BC": Seal(textReply(ReplyText, "STATE DISC").encode(32, 0)),
		"AA AA 21 80 A4 B1":                                  Seal(hostReply{}.encode(33, ToggleBit)),
		"AA AA 21 07 06 00 05 41 52 51 48 69 66 8A":          Seal(hostReply{kind: ReplyData, body: string(hub.DataBlock(hub.TagARQ, []byte("Hi")))}.encode(33, 0)),
		"AA AA FE 07 03 AA 00 02 02 00 86 64":                Seal(hostReply{kind: ReplyData, body: statusBytes(tnc.Status{State: protocol.ISS, Width: 500})}.encode(254, 0)),
		"63 3A 52 44 59 0D D9 FD":                            rdy.Frame("c:", []byte("RDY\r")),
		"64 3A 00 08 41 52 51 48 45 4C 4C 4F B2 EF":          rdy.Frame("d:", hub.DataBlock(hub.TagARQ, []byte("HELLO"))),
	} {
		if !bytes.Equal(got, fromHex(want)) {
			t.Errorf("got % X, not %s", got, want)
		}
	}
	in := reader(fromHex("43 3A 4D 59 43 41 4C 4C 20 4B 31 41 42 43 0D 99 CD 44 3A 00 05 48 45 4C 4C 4F C1 1F"))
	line, err := rdyhost.ReadFrame(in, true)
	if block, more := rdyhost.ReadFrame(in, true); line.Line != "MYCALL K1ABC" || string(block.Block) != "HELLO" ||
		errors.Join(err, more) != nil {
		t.Error(line, block, err, more)
	}
}

func TestAFrameIsFoundAfterAnyPartOfAnother(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		body := rapid.SliceOfN(rapid.SampledFrom([]byte{Mark, 0, 0x55, 'G'}), 1, longestBody)
		first, want := hostFrame{33, 0, string(body.Draw(t, "first"))}, hostFrame{
			33, ToggleBit, string(body.Draw(t, "second")),
		}
		cut := Seal(first.bytes())
		cut = cut[:rapid.IntRange(0, len(cut)-1).Draw(t, "cut")]
		if got, err := readSealedFrame(reader(append(cut, Seal(want.bytes())...))); got != want {
			t.Fatal(got, err)
		}
	})
}

// A frame that is accepted stands in the stream, byte for byte.
func FuzzSerialFraming(f *testing.F) {
	f.Add(fromHex("AA AA 21 80 03 00 02 AA 00 41 F2 DC AA AA AA 55 AA AA FF"))
	f.Add([]byte("xC:RDY\r\xD9\xFDD:\x00\x05HELLO\xC1\x1F"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		for name, read := range map[string]func(*bufio.Reader) ([]byte, error){
			"sealed": func(in *bufio.Reader) ([]byte, error) { f, err := readSealedFrame(in); return Seal(f.bytes()), err },
			"plain":  func(in *bufio.Reader) ([]byte, error) { f, err := readPlainFrame(in); return f.bytes(), err },
			"RDY": func(in *bufio.Reader) ([]byte, error) {
				f, err := rdyhost.ReadFrame(in, len(stream)%2 == 0)
				return append(f.Block, f.Line...), err
			},
		} {
			for in := reader(stream); ; {
				again, err := read(in)
				if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
					break
				} else if err == nil && !bytes.Contains(stream, again) {
					t.Fatalf("%s: read % X", name, again)
				}
			}
		}
	})
}
