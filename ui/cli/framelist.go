package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"time"

	"heaviside/protocol"
)

// frameList prints the frames of one recording. A frame that is on several of its channels is printed once.
type frameList struct {
	out      io.Writer
	progress *progress
	file     string
	asJSON   bool

	waiting []heardOn
	printed protocol.Time // where the last good frame ended
	err     error
}

type heardOn struct {
	frameRecord
	channel int
}

// otherChannels is how long a frame waits to be heard on them.
const otherChannels = 500 * time.Millisecond

// isCopyOf reports whether two channels have heard the same frame.
// Two radios may have been recorded side by side, so good frames that differ both count.
func (h heardOn) isCopyOf(other heardOn) bool {
	overlap := other.start < h.end && h.start < other.end
	if !overlap || other.channel == h.channel {
		return false
	}
	if !h.OK || !other.OK {
		return true
	}
	if h.Frame != other.Frame || h.summary != other.summary {
		return false
	}
	return h.Data == nil || *h.Data == *other.Data
}

func (h heardOn) isBetterThan(other heardOn) bool {
	if h.OK != other.OK {
		return h.OK
	}
	return h.SNR > other.SNR
}

func (l *frameList) add(r frameRecord, channel int) {
	beganInPrinted := r.start.Add(otherChannels) < l.printed
	if channel > 0 && !r.OK && beganInPrinted {
		return // crosstalk, misread as a longer frame
	}
	heard := heardOn{r, channel}
	at := slices.IndexFunc(l.waiting, heard.isCopyOf)
	switch {
	case at < 0:
		l.waiting = append(l.waiting, heard)
	case heard.isBetterThan(l.waiting[at]):
		l.waiting[at] = heard
	}
}

func (l *frameList) hasOneDue(now protocol.Time) bool {
	return len(l.waiting) > 0 && now.Sub(l.waiting[0].end) > otherChannels
}

// release prints the frames that have waited long enough.
func (l *frameList) release(now protocol.Time) {
	for l.err == nil && l.hasOneDue(now) {
		r := l.waiting[0].frameRecord
		r.File = l.file
		l.waiting = l.waiting[1:]
		if r.OK {
			l.printed = r.end
		}
		l.progress.erase()
		if l.asJSON {
			l.err = json.NewEncoder(l.out).Encode(r)
		} else {
			_, l.err = fmt.Fprintf(l.out, "%s %8.2f s  %-16s  session %s  %5.1f dB  %+6.1f Hz  quality %3d  %s\n",
				r.File, r.Time, r.Frame, r.session, r.SNR, r.Offset, r.RxQuality, r.summary)
		}
	}
}
