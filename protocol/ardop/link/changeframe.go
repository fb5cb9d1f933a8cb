package link

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"

	"heaviside/protocol/ardop"
	"heaviside/protocol/internal/kennelly/wire"
)

// A restart in ARDOP, and its answer, are each the whole payload of a frame in the most robust mode: the stream's ID,
// the message, and a CRC-32 of both. Data that happens to be such a payload is cut one byte shorter.
const changeBytes = 8 + crc32.Size

func packInARDOP(m wire.Message, from wire.Stream) []byte {
	fields := binary.BigEndian.AppendUint64(nil, uint64(from.Link)<<48|uint64(m))
	return binary.BigEndian.AppendUint32(fields, crc32.ChecksumIEEE(fields))
}

func (c *changeover) inARDOP(m wire.Control) Transmission {
	message, _ := m.Pack()
	frame := c.frame(ardop.Modes[0].Even)
	frame.Data = packInARDOP(message, c.path.Outbound)
	return Transmission{
		Frame:  frame,
		Leader: c.leader.usual + boostAfter(c.path.Silences),
	}
}

func parseInARDOP(data []byte, from wire.Stream) (m wire.Control, ok bool) {
	if len(data) != changeBytes {
		return m, false
	}
	message := wire.Message(binary.BigEndian.Uint64(data) & (1<<wire.MessageBits - 1))
	m, ok = wire.ParseControl(message, nil)
	isChange := m.Kind == wire.KindRestart || m.Kind == wire.KindAnswer
	return m, ok && isChange && bytes.Equal(data, packInARDOP(message, from))
}

// mayBeChange picks out a restart, or its answer, of a link that we are not in, or no longer.
// Of a failed frame only the form is known.
func mayBeChange(r ardop.Reception) bool {
	if r.Session == ardop.NoSession || r.Type != ardop.Modes[0].Even || len(r.Data) != changeBytes {
		return false
	}
	_, is := parseInARDOP(r.Data, wire.Stream{Link: wire.LinkID(binary.BigEndian.Uint16(r.Data))})
	return is || !r.OK
}

// isChange reports whether the peer would take some data of ours for a restart.
func (c *changeover) isChange(data []byte) bool {
	_, is := parseInARDOP(data, c.path.Outbound)
	return is
}
