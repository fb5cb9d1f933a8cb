package cli

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"
)

func isTerminal(w io.Writer) bool {
	file, isFile := w.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}

// progressEvery is how often the line is redrawn.
const progressEvery = 200 * time.Millisecond

// progress is a line that rewrites itself. It uses no escape codes, which old Windows consoles lack.
type progress struct {
	terminal io.Writer // nil for none
	width    int
	drawn    time.Time
}

func newProgress(w io.Writer) *progress {
	if isTerminal(w) {
		return &progress{terminal: w}
	}
	return &progress{}
}

// show takes how much audio has been decoded, and what share of the whole that is, or zero if that is not known.
func (p *progress) show(done time.Duration, share float64) {
	if p.terminal == nil || time.Since(p.drawn) < progressEvery {
		return
	}
	line := fmt.Sprint("Decoding: ", done.Truncate(time.Second))
	if share > 0 {
		line += fmt.Sprintf(", %.0f%%", 100*min(share, 1))
	}
	fmt.Fprintf(p.terminal, "\r%-*s", p.width, line)
	p.width = max(p.width, len(line))
	p.drawn = time.Now()
}

func (p *progress) erase() {
	if p.width > 0 {
		fmt.Fprintf(p.terminal, "\r%*s\r", p.width, "")
		p.width = 0
	}
}
