package cli

import (
	"cmp"
	"math"

	"heaviside/protocol/winmor"
	"heaviside/protocol/winmor/modem"
)

func (r encodeRequest) modulateWINMOR() ([]float32, error) {
	f, err := winmor.ParseFrame(r.frame)
	sessionErr := within("session", r.session, 1, math.MaxUint16)
	psnErr := within("psn", r.psn, 1, math.MaxUint8)
	if err := cmp.Or(err, sessionErr, psnErr); err != nil {
		return nil, err
	}
	f.Session = winmor.Session(r.session)
	content := []string{"session"}
	switch {
	case f.Type == winmor.ConReq:
		f.Caller, f.Target, err = r.calls()
		content = []string{"caller", "target"}
	case f.Type == winmor.ID:
		f.Caller, f.Locator, err = r.identity()
		content = []string{"caller", "grid"}
	case f.Type == winmor.ACK:
		f.Code = winmor.Code(r.code)
		content = append(content, "code")
	case f.Type.Broadcast(): // as the first frame of one, whose halves are the same
		f.Packets, err = r.packets(f.Type.Mode(), f.Type.Mode().Carriers/2)
		f.Packets = append(f.Packets, f.Packets...)
		content = []string{"hex", "text", "psn"}
	case f.Type.Mode() != nil:
		f.Packets, err = r.packets(f.Type.Mode(), f.Type.Mode().Carriers)
		content = append(content, "hex", "text", "psn", "strong")
	}
	if err := cmp.Or(err, r.allowOnly(f.Name(), content...)); err != nil {
		return nil, err
	}
	return modem.Modulate(f, modem.Framing{}), nil
}

func (r encodeRequest) packets(mode *winmor.Mode, count int) (packets []winmor.Packet, err error) {
	data, err := r.payload(mode.Name, count*mode.PacketSize)
	for i := range count {
		n := min(len(data), mode.PacketSize)
		packets = append(packets, winmor.Packet{PSN: winmor.PSN(r.psn).Add(i), Data: data[:n], Strong: r.strong})
		data = data[n:]
	}
	return packets, err
}
