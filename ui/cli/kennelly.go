package cli

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"math"

	"heaviside/protocol"
	"heaviside/protocol/fastmode"
)

func (r encodeRequest) modulateKennelly() ([]float32, error) {
	h, control, err := fastmode.ParseName(r.frame)
	if err := cmp.Or(err, within("session", r.session, 0, math.MaxUint16)); err != nil {
		return nil, err
	}
	if h.Link = fastmode.LinkID(r.session); control {
		if err := r.allowOnly(r.frame, "session", "message"); err != nil {
			return nil, err
		}
		return fastmode.Modulate(fastmode.NewControlBurst(h.Width, h.Link, fastmode.Message(r.message), 0))
	}
	data, err := r.payload(protocol.ModeName(r.frame), int(h.Rate.BitsPerSecond(h.Width)*fastmode.LongestBurst.Seconds()/8))
	if err := cmp.Or(err, r.allowOnly(r.frame, "session", "hex", "text")); err != nil {
		return nil, err
	} else if len(data) == 0 {
		return nil, errors.New("a burst of data needs --hex or --text")
	}
	return fastmode.Modulate(fastmode.NewBurst(h, 0, data))
}

// blockRecord is one block of a Kennelly burst.
type blockRecord struct {
	OK     bool    `json:"ok"`
	Number uint8   `json:"number"`
	Offset *uint32 `json:"offset,omitempty"`
	Data   string  `json:"data,omitempty"`
}

func burstRecord(b fastmode.Report) frameRecord {
	r := frameRecord{Frame: b.Name(), Type: uint8(b.Rate), Session: uint16(b.Link), session: fmt.Sprintf("%04X", b.Link)}
	r.place(b.Start, b.End, b.SNR, b.Offset)
	var data []byte
	failed := 0
	for _, v := range b.Verdicts {
		record := blockRecord{Number: uint8(v.Number)}
		if v.OK {
			record.OK, record.Offset, record.Data, data = true, new(uint32(v.Offset)), hex.EncodeToString(v.Data), append(data, v.Data...)
		} else {
			failed++
		}
		r.Blocks = append(r.Blocks, record)
	}
	switch r.OK = failed == 0 && !b.Incomplete; {
	case b.Runs == nil:
		r.Message, r.summary = new(uint64(b.Message)), fmt.Sprintf("message %#x", uint64(b.Message))
	case r.OK:
		r.setData(data)
	case b.Incomplete:
		r.summary = "its list of blocks was lost"
	default:
		r.summary = fmt.Sprintf("%d of %d blocks failed", failed, len(b.Verdicts))
	}
	return r
}
