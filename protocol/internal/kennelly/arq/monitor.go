package arq

import (
	"hash/crc32"
	"slices"

	"heaviside/protocol"
	"heaviside/protocol/internal/kennelly/wire"
)

// Monitor follows other stations' links, with no part in them.
type Monitor struct {
	calls []protocol.CallSign // the latest first
	seen  []seenBlock
}

type seenBlock struct {
	link   wire.LinkID
	offset wire.Offset
	check  uint32 // of its data, since every link of one pair has the same ID and offsets
}

// Note takes the call signs of an ARDOP frame: a call or an ID. Any may be zero.
func (m *Monitor) Note(calls ...protocol.CallSign) {
	const mostCalls = 8 // more pairs would begin to match by chance
	for _, call := range calls {
		if !call.IsZero() {
			others := slices.DeleteFunc(m.calls, func(other protocol.CallSign) bool { return other == call })
			m.calls = append([]protocol.CallSign{call}, others[:min(len(others), mostCalls-1)]...)
		}
	}
}

// Stations finds who sends a link's bursts, and to whom, among the call signs that it has noted.
func (m *Monitor) Stations(link wire.LinkID) (from, to protocol.CallSign, known bool) {
	for _, caller := range m.calls {
		for _, target := range m.calls {
			switch streams := wire.Streams(caller, target); link {
			case streams[0].Link:
				return caller, target, true
			case streams[1].Link:
				return target, caller, true
			}
		}
	}
	return from, to, false
}

// Fresh returns the data of each good block that is not a repeat.
func (m *Monitor) Fresh(r wire.Report) (data [][]byte) {
	if r.Runs == nil {
		control, _ := wire.ParseControl(r.Message, r.Supplement)
		if control.Kind == wire.KindOffer || control.Kind == wire.KindClosed { // nothing from before it is repeated
			m.seen = nil
		}
	}
	for _, v := range r.Verdicts {
		block := seenBlock{r.Link, v.Offset, crc32.ChecksumIEEE(v.Data)}
		if v.OK && !slices.Contains(m.seen, block) {
			data = append(data, v.Data)
			m.seen = append(m.seen[max(len(m.seen)-2*wire.Numbers, 0):], block)
		}
	}
	return data
}
