package wire

import (
	"math"
	"slices"

	"heaviside/dsp"
)

// Version is that of the link's rules. docs/kennelly-link.md says how a later one stays compatible.
const Version = 1

// Kind is what a control burst is for.
type Kind uint8

// The kinds. Report and Poll carry a Status, and the rest a Change.
const (
	KindReport  Kind = iota
	KindPoll         // a report that wants one in return
	KindOffer        // of Kennelly, by a station that goes on with ARDOP unless it is answered
	KindRestart      // in the waveform that carries it, by a station that moves no data until it is answered
	KindAnswer       // to either
	KindClose
	KindClosed
	kinds
)

func (k Kind) String() string {
	return [...]string{"report", "poll", "offer", "restart", "answer", "close", "closed", "reserved"}[k]
}

// Sequence counts a station's data bursts, modulo Sequences.
type Sequence uint8

// Epoch counts a link's offers and restarts. It goes round.
type Epoch uint8

// After reports whether it is the later of two.
func (e Epoch) After(other Epoch) bool { return int8(e-other) > 0 }

// The widths of the fields, in bits.
const (
	kindBits, sequenceBits, levelBits, scatterBits, gradeBits = 3, 3, 7, 2, 4
	epochBits, versionBits, coarseLevelBits, tagLevelBits     = 8, 2, 5, 4
	markBits                                                  = 20

	Sequences = 1 << sequenceBits
	// MostBlocks is what a report can grade.
	MostBlocks = 33
)

// scale is a field that holds a level in equal steps.
type scale struct {
	bits         int
	lowest, step dsp.DB
}

var (
	fineLevels    = scale{levelBits, -20, 0.5}
	coarseLevels  = scale{coarseLevelBits, -20, 2}
	tagLevels     = scale{tagLevelBits, -18, 2}
	scatterLevels = scale{scatterBits, 0, 1.5}
)

// Status is a receiver's word on the stream and on the last data burst that it heard.
type Status struct {
	Sequence Sequence // of that burst
	// Level is the peak SNR that would serve as well in steady noise,
	// and Scatter its standard deviation from block to block.
	Level, Scatter dsp.DB
	Flutter        bool // probes come too seldom for this path
	Full           bool // its host is not reading, so no more data should come
	// Grades are those of the burst's last blocks. The first stands for all before it too.
	Grades []Grade
}

// Change is an offer, a restart or the answer to one.
type Change struct {
	Epoch   Epoch
	Version uint8  // the latest that its sender speaks
	Level   dsp.DB // the peak SNR at which it hears the other station
	Wide    bool   // it allows 2400 Hz
	Break   bool   // its host has asked for the turn
}

// Control is what a control burst says.
type Control struct {
	Kind        Kind
	Received    Mark // its sender's host has had all before it
	DataFollows bool // in the same transmission, or after the answer to an offer or a restart
	Status      Status
	Change      Change
}

// fields writes or reads a message from its highest bit down, so that one list describes both.
type fields struct {
	bits    uint64
	left    int
	reading bool
}

func field[T ~uint8 | ~uint32](f *fields, value *T, width int) {
	f.left -= width
	if f.reading {
		*value = T(f.bits >> f.left & (1<<width - 1))
	} else {
		f.bits |= uint64(*value) & (1<<width - 1) << f.left
	}
}

func (f *fields) flag(on *bool) {
	var bit uint8
	if *on {
		bit = 1
	}
	field(f, &bit, 1)
	*on = bit == 1
}

func (f *fields) level(level *dsp.DB, s scale) {
	steps := uint8(min(max(math.Round(float64((*level-s.lowest)/s.step)), 0), float64(int(1)<<s.bits-1)))
	field(f, &steps, s.bits)
	*level = s.lowest + s.step*dsp.DB(steps)
}

func (c *Control) list(f *fields, lastGrade *Grade) {
	field(f, &c.Kind, kindBits)
	field(f, &c.Received, markBits)
	f.flag(&c.DataFollows)
	if s, change := &c.Status, &c.Change; c.Kind <= KindPoll {
		field(f, &s.Sequence, sequenceBits)
		f.level(&s.Level, fineLevels)
		f.level(&s.Scatter, scatterLevels)
		f.flag(&s.Flutter)
		f.flag(&s.Full)
		field(f, lastGrade, gradeBits)
	} else {
		field(f, &change.Version, versionBits)
		field(f, &change.Epoch, epochBits)
		f.level(&change.Level, coarseLevels)
		f.flag(&change.Wide)
		f.flag(&change.Break)
	}
}

// Pack returns the message, and the smallest supplement that holds the other grades. They go from the last block back.
func (c Control) Pack() (Message, []byte) {
	grades := c.Status.Grades
	gradeAt := func(back int) Grade {
		if len(grades) == 0 {
			return 0
		}
		return grades[max(len(grades)-1-back, 0)]
	}
	f := fields{left: MessageBits}
	c.list(&f, new(gradeAt(0)))
	var supplement []byte
	for i := 0; 1+2*i < min(len(grades), MostBlocks) || !slices.Contains(SupplementSizes[:], i); i++ {
		supplement = append(supplement, byte(gradeAt(1+2*i)<<gradeBits|gradeAt(2+2*i)))
	}
	return Message(f.bits), supplement
}

// ParseControl reports false for a kind that this version does not know.
func ParseControl(m Message, supplement []byte) (c Control, ok bool) {
	var last Grade
	c.list(&fields{uint64(m), MessageBits, true}, &last)
	if c.Kind <= KindPoll {
		c.Status.Grades = []Grade{last}
		for _, pair := range supplement {
			c.Status.Grades = append(c.Status.Grades, Grade(pair>>gradeBits), Grade(pair&(1<<gradeBits-1)))
		}
		slices.Reverse(c.Status.Grades)
	}
	return c, c.Kind < kinds
}

// Tag is what a data burst says to the link.
type Tag uint8

// TagFields are its parts.
type TagFields struct {
	Sequence Sequence
	More     bool   // its sender will have more to send, even if all of this burst arrives
	Level    dsp.DB // the peak SNR at which it hears our control bursts
}

func (t *TagFields) list(f *fields) {
	field(f, &t.Sequence, sequenceBits)
	f.flag(&t.More)
	f.level(&t.Level, tagLevels)
}

// Pack joins them.
func (t TagFields) Pack() Tag {
	f := fields{left: tagBits}
	t.list(&f)
	return Tag(f.bits)
}

// Fields parts them.
func (t Tag) Fields() (parts TagFields) {
	parts.list(&fields{uint64(t), tagBits, true})
	return parts
}
