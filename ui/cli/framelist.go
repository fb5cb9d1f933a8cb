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

func (l *frameList) add(r frameRecord, channel int) {
	if channel > 0 && !r.OK && r.start.Add(otherChannels) < l.printed {
		return // crosstalk, misread as a longer frame
	}
	// Two radios may have been recorded side by side, so good frames that differ both count.
	at := slices.IndexFunc(l.waiting, func(other heardOn) bool {
		differ := r.OK && other.OK &&
			(r.Frame != other.Frame || r.summary != other.summary || r.Data != nil && *r.Data != *other.Data)
		return other.channel != channel && other.start < r.end && r.start < other.end && !differ
	})
	switch {
	case at < 0:
		l.waiting = append(l.waiting, heardOn{r, channel})
	case r.OK && !l.waiting[at].OK, r.OK == l.waiting[at].OK && r.SNR > l.waiting[at].SNR:
		l.waiting[at] = heardOn{r, channel}
	}
}

// release prints the frames that have waited long enough.
func (l *frameList) release(now protocol.Time) {
	for len(l.waiting) > 0 && now.Sub(l.waiting[0].end) > otherChannels && l.err == nil {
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
