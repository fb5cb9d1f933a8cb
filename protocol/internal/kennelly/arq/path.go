package arq

import (
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
	"heaviside/protocol/internal/kennelly/wire"
	"heaviside/protocol/internal/linkcore"
)

const (
	// Unclipped is the level below which a control burst's own clipping hides none of its strength.
	Unclipped dsp.DB = 4
	// asymmetry is by how much the peer may hear us better than we hear it,
	// before we take it that the path has changed both ways.
	asymmetry dsp.DB = 3
)

// Transmission is one turn of the transmitter: bursts, back to back.
type Transmission struct {
	Bursts  []wire.Burst
	Repeats int // the blocks in them that have been sent before
}

// Turnaround is what the link around Kennelly has learnt of the two radios.
type Turnaround interface {
	// Lead is how much of a header they will lose, after so many transmissions in a row that had no answer.
	Lead(silences int) time.Duration
	// ReplyAfter is the turn in which to answer a transmission that ended at a time.
	ReplyAfter(end protocol.Time) linkcore.Turn
}

// Path is what a link knows of sending bursts: their IDs and width, and how long their headers and pauses must be.
type Path struct {
	Turnaround
	Station  *linkcore.Station
	Exchange *linkcore.Exchange

	Outbound, Inbound wire.Stream
	Epoch             wire.Epoch   // of the last change that was agreed
	Width             wire.Width   // of ours
	Widths            []wire.Width // that the peer may use

	HeardAt  dsp.DB // the peak SNR at which the peer hears us
	Hearing  dsp.DB // and we it
	Weakest  dsp.DB // the least of Hearing, since the fallback last looked
	Silences int    // our transmissions in a row that have had no answer

	Latency time.Duration // from the end of our transmission to the start of its answer
	LastEnd protocol.Time // of our last transmission

	fadeMargin   dsp.DB        // allowed for in our control bursts, since some have been lost
	answerLength time.Duration // of the peer's last control burst
}

// ReplyAfter is the turn in which to answer a burst. If that comes too late, as after a stall, the peer may be polling,
// and the answer must listen first.
func (p *Path) ReplyAfter(end protocol.Time) linkcore.Turn {
	turn := p.Turnaround.ReplyAfter(end)
	turn.StaleAfter = linkcore.VerdictTime
	return turn
}

func (p *Path) lead() time.Duration { return p.Lead(p.Silences) }

// Control returns a burst that begins a transmission. It is made longer with each silence.
func (p *Path) Control(c wire.Control) wire.Burst {
	b := p.bareControl(c)
	b.HeaderTime = min(b.HeaderTime+p.lead(), wire.LongestHeader)
	return b
}

// ControlTime is how long a control burst takes, but for the radios' turnaround.
func (p *Path) ControlTime() time.Duration { return p.bareControl(wire.Control{}).Duration() }

func (p *Path) bareControl(c wire.Control) wire.Burst {
	const perSilence dsp.DB = 6
	const narrowEvery = 3 // silences, since something may lie on the rest of the band
	width := p.Width
	if p.Silences > 0 && p.Silences%narrowEvery == 0 {
		width = wire.Widths[0]
	}
	level := min(p.HeardAt, p.Hearing+asymmetry)
	return c.Burst(width, p.Outbound.Link, level-p.fadeMargin-perSilence*dsp.DB(p.Silences))
}

// Measure takes the length and the level of any burst of the peer's.
func (p *Path) Measure(r wire.Report) {
	const smallRise dsp.DB = 2 // A fall is believed at once, and a rise of over twice this by halves.
	if r.Runs == nil {
		p.answerLength = r.End.Sub(r.Start)
	}
	p.Hearing = min(r.Level(), (p.Hearing+r.Level())/2+smallRise)
	p.Weakest = min(p.Weakest, p.Hearing)
}

// FirstLevel sets a control burst beside the level that ARDOP's frames have shown. Theirs counts where the burst's own
// clipping may hide its strength. Otherwise it counts only as far as a fade of the burst could explain, since a pumped
// AGC makes ARDOP's noise seem far lower than it is.
func FirstLevel(r wire.Report, inARDOP dsp.DB) dsp.DB {
	const fade dsp.DB = 2
	level := max(r.Level(), inARDOP)
	undistorted := levelFor(r.Rate, r.Width, r.SNR+r.Width.SNRGain())
	if isNearCeiling(r.Rate, r.Width, undistorted) {
		return level
	}
	return min(level, undistorted+fade)
}

// NoteLoss lengthens our control bursts, one of which seems to have been lost.
func (p *Path) NoteLoss() {
	const perLoss, most dsp.DB = 3, 9
	p.fadeMargin = min(p.fadeMargin+perLoss, most)
}

// noteSuccess shortens them again.
func (p *Path) noteSuccess() {
	const perSuccess dsp.DB = 0.5
	p.fadeMargin = max(p.fadeMargin-perSuccess, 0)
}

// AnsweredAt times the round trip. After a repeat it is not known which try an answer is for (Karn's rule).
func (p *Path) AnsweredAt(start protocol.Time) {
	if p.Silences == 0 {
		p.Latency = max(start.Sub(p.LastEnd), p.Latency*3/4)
	}
	p.Silences = 0
}

// answerTimeout is how long after our transmission its answer should have been sensed, or heard.
func (p *Path) answerTimeout() time.Duration {
	const (
		perSilence   = 400 * time.Millisecond // since the peer's answers grow too
		mostSilences = 5
	)
	answer := max(p.answerLength, p.ControlTime()) * 5 / 4
	answer += perSilence * time.Duration(min(p.Silences, mostSilences))
	return p.Latency + linkcore.VerdictTime + min(answer, wire.LongestHeader+time.Second)
}

// Ask returns bursts that want an answer, and has the repeat timer start once they have gone.
func (p *Path) Ask(bursts ...wire.Burst) Transmission {
	p.Exchange.OnSent = func() {
		p.LastEnd = p.Station.Now
		p.Exchange.Next = p.Station.RepeatTurn(p.answerTimeout())
	}
	return Transmission{Bursts: bursts}
}
