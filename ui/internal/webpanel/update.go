package webpanel

import (
	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/tnc"
	"heaviside/ui/internal/readout"
	"heaviside/waterfall/spectrogram"
)

// update is one message to the page. Parts that have not changed are left out.
// All wording and scaling is done here, so the page only draws.
type update struct {
	Palettes *palettes `json:",omitempty"`
	Head     *head     `json:",omitempty"`
	Detail   *detail   `json:",omitempty"`

	Stamp     int64 // the page returns the latest with each command
	Input     readout.Meter
	InputFine bool
	Rows      [][]byte // of the waterfall, oldest first, as places in a palette
}

// palettes are red, green, blue and alpha for each place.
type palettes struct{ Heard, Sent []byte }

type head struct {
	State, Parties, Advice             string
	Online, Keyed, Sending, Busy, Host bool
	Drive                              tnc.Percent
	Scale                              [spectrogram.Ticks]tick
	Edges                              [2]float64 // of the bandwidth, across the waterfall
}

type tick struct {
	Across float64
	Label  string
}

type detail struct {
	readout.Gauges
	Plot   *plot `json:",omitempty"`
	Frames [][]string
	Lines  []string
}

// plot is a constellation, as pairs of bytes from its top left corner.
type plot struct {
	Points []byte
	Good   bool
}

// viewer remembers what one browser has been sent.
type viewer struct {
	snapshot    readout.Snapshot
	spectrogram *spectrogram.Spectrogram
	head        *head
	edition     int
	plotted     []complex64
}

func newViewer() *viewer { return &viewer{spectrogram: spectrogram.New(), edition: -1} }

func (v *viewer) update() (u update) {
	s := &v.snapshot
	if v.head == nil {
		u.Palettes = &palettes{paletteBytes(spectrogram.Heard), paletteBytes(spectrogram.Sent)}
	}
	if now := headOf(s); v.head == nil || now != *v.head {
		v.head = &now
		u.Head = &now
	}
	if s.Journal.Edition != v.edition {
		v.edition = s.Journal.Edition
		u.Detail = v.detail()
	}
	u.Input.Share, u.Input.Reading, u.InputFine = readout.Input(&s.Status)
	for i := range s.Fresh {
		row := make([]byte, v.spectrogram.Bins())
		for bin, share := range v.spectrogram.Row(&s.Rows[i], s.Status.Sending) {
			row[bin] = spectrogram.Place(share)
		}
		u.Rows = append(u.Rows, row)
	}
	return u
}

func paletteBytes(p *spectrogram.Palette) (raw []byte) {
	for _, c := range p {
		raw = append(raw, c.R, c.G, c.B, c.A)
	}
	return raw
}

func headOf(s *readout.Snapshot) head {
	status := &s.Status
	half := dsp.Hz(s.Status.Width) / 2
	h := head{
		State:   s.State(),
		Parties: s.Parties().String(),
		Advice:  s.Advice(),
		Drive:   s.Settings.Drive,
		Online:  status.State != protocol.Offline,
		Keyed:   status.Keyed,
		Sending: status.Sending,
		Busy:    status.Busy,
		Host:    s.Company.Hosts > 0,
		Edges:   [2]float64{spectrogram.Across(dsp.Centre - half), spectrogram.Across(dsp.Centre + half)},
	}
	for i := range h.Scale {
		f := spectrogram.Tick(i)
		h.Scale[i] = tick{spectrogram.Across(f), spectrogram.Label(f, s.Dial())}
	}
	return h
}

func (v *viewer) detail() *detail {
	const (
		mostFrames = 20
		mostLines  = 8
	)
	journal := &v.snapshot.Journal
	d := &detail{Gauges: v.snapshot.Gauges(), Frames: [][]string{}, Lines: []string{}}
	for _, row := range journal.Frames[:min(len(journal.Frames), mostFrames)] {
		d.Frames = append(d.Frames, row.Cells())
	}
	for _, line := range journal.Lines[max(len(journal.Lines)-mostLines, 0):] {
		if line.From != "" {
			line.Text = line.From + ": " + line.Text
		}
		d.Lines = append(d.Lines, readout.Plain(line.Text))
	}
	if frame := &journal.Plotted; readout.Replaced(v.plotted, frame.Constellation) {
		v.plotted = frame.Constellation
		d.Plot = &plot{plotPoints(frame.Constellation), frame.OK}
	}
	return d
}

func plotPoints(symbols []complex64) (points []byte) {
	const (
		most   = 2000 // points, which keeps a message small
		reach  = 1.45 // the radius at the plot's edge, where the ideal outer points are at 1
		side   = 256  // of the plot, so that a coordinate is a byte
		middle = side / 2
	)
	for _, z := range symbols[:min(len(symbols), most)] {
		x := middle + real(z)*middle/reach
		y := middle - imag(z)*middle/reach
		isInside := min(x, y) >= 0 && max(x, y) < side
		if isInside {
			points = append(points, byte(x), byte(y))
		}
	}
	return points
}
