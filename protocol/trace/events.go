package trace

import (
	"time"

	"heaviside/dsp"
	"heaviside/protocol"
)

// Reason says why something was decided.
type Reason string

// Why a receiver gives up a frame or a header.
const (
	Overshadowed Reason = "a better frame covers it"
	WeakHeader   Reason = "its header is too weak"
	Unconfirmed  Reason = "its header is in doubt, and it has no body to confirm it"
	CrowdedOut   Reason = "too many frames seem to be arriving"
	NoSignal     Reason = "there is no signal where its body should be"
	BodyFailed   Reason = "its header is in doubt, and its body failed"
	CheckFailed  Reason = "its check failed"
	OtherLink    Reason = "it is another link's"
	TooLong      Reason = "it announces more than a burst may hold"
)

// Why a link polls, or leaves Kennelly.
const (
	NoReport  Reason = "no report has come"
	PeerFull  Reason = "the peer's host is not reading"
	Silence   Reason = "polls go unanswered"
	Blocked   Reason = "nothing gets through on a path that ARDOP could use"
	TooSlow   Reason = "ARDOP should carry more"
	Forbidden Reason = "the settings forbid it"
)

// FrameRejected is an ARDOP or WINMOR frame that was tried, and of which nobody was told.
type FrameRejected struct {
	Frame  string  `json:"frame"`
	Why    Reason  `json:"why"`
	Score  float64 `json:"score"` // of its preamble
	Offset dsp.Hz  `json:"offset_hz"`
}

// FrameFound is one that was passed on, good or failed.
type FrameFound struct {
	Frame  string  `json:"frame"`
	OK     bool    `json:"ok"`
	Score  float64 `json:"score"`
	SNR    dsp.DB  `json:"snr_db"`
	Offset dsp.Hz  `json:"offset_hz"`
}

// HeaderRejected is a peak of Kennelly's search that came to nothing.
// A long header has one every tenth of a second until it ends.
type HeaderRejected struct {
	Width    dsp.Hz  `json:"width_hz"`
	Why      Reason  `json:"why"`
	Strength float64 `json:"strength"` // 1 at the search's threshold
	Offset   dsp.Hz  `json:"offset_hz"`
}

// HeaderFound begins a burst.
type HeaderFound struct {
	Burst    string        `json:"burst"`
	Link     uint16        `json:"link"`
	Length   time.Duration `json:"length_s"`
	Strength float64       `json:"strength"`
	Offset   dsp.Hz        `json:"offset_hz"`
}

// ChannelEstimated is what one step of a burst's body has shown.
type ChannelEstimated struct {
	Signal    dsp.DB  `json:"signal_db"` // both after the matched filter, on one scale
	Noise     dsp.DB  `json:"noise_db"`
	Effective dsp.DB  `json:"effective_noise_db"` // the white noise that would do as much harm as all of it
	Blanked   float64 `json:"blanked"`            // the share of the window that pulses took
	Wander    dsp.Hz  `json:"wander_hz"`          // the width of the oscillators' line
	Pumped    bool    `json:"pumped"`             // cuts in the radio's gain were undone
	Rays      int     `json:"rays"`
	Spread    dsp.Hz  `json:"doppler_spread_hz"` // two sigma
	Offset    dsp.Hz  `json:"offset_hz"`
	Excised   bool    `json:"excised"` // narrow interference was cut out
}

// SlipFound is a jump in a burst's timing. It is negative where audio was lost.
type SlipFound struct {
	Late   time.Duration `json:"late_s"`
	Erased int           `json:"erased_symbols"`
}

// BlockDecoded is the verdict on one transmission of a block.
type BlockDecoded struct {
	Number uint8   `json:"number"`
	OK     bool    `json:"ok"`
	Held   float64 `json:"held"` // the information in hand, as a share of the block's own
	SINR   dsp.DB  `json:"sinr_db"`
}

// BurstEnded sums one up.
type BurstEnded struct {
	Burst      string `json:"burst"`
	Whole      bool   `json:"whole"`
	Incomplete bool   `json:"directory_lost"`
	SNR        dsp.DB `json:"snr_db"`
}

// PeerHeard is a frame or a burst of our own link.
type PeerHeard struct {
	Fast    bool   `json:"kennelly"`
	OK      bool   `json:"ok"`
	HasData bool   `json:"data"`
	SNR     dsp.DB `json:"snr_db"`
	Offset  dsp.Hz `json:"offset_hz"`
}

// ModeChosen is that of ARDOP's or WINMOR's next data.
type ModeChosen struct {
	Mode   protocol.ModeName `json:"mode"`
	Queued int               `json:"queued_bytes"`
}

// RateChosen is that of a Kennelly burst, with what the sender believed.
type RateChosen struct {
	Burst         string `json:"burst"`
	Blocks        int    `json:"blocks"`
	Repeats       int    `json:"repeats"`
	Level         dsp.DB `json:"level_db"`
	Scatter       dsp.DB `json:"scatter_db"`
	Aim           dsp.DB `json:"aim_db"` // above the level; negative for a margin
	ProbesAllowed bool   `json:"probes_allowed"`
}

// Polled asks the peer for a report.
type Polled struct {
	Why      Reason `json:"why"`
	Silences int    `json:"silences"` // our transmissions in a row that have had no answer
}

// FellBack begins a change from Kennelly to ARDOP.
type FellBack struct {
	Why   Reason `json:"why"`
	Level dsp.DB `json:"level_db"`
}

// Name implements Event.
func (FrameRejected) Name() string { return "receiver:frame_rejected" }

// Name implements Event.
func (FrameFound) Name() string { return "receiver:frame_found" }

// Name implements Event.
func (HeaderRejected) Name() string { return "kennelly:header_rejected" }

// Name implements Event.
func (HeaderFound) Name() string { return "kennelly:header_found" }

// Name implements Event.
func (ChannelEstimated) Name() string { return "kennelly:channel_estimated" }

// Name implements Event.
func (SlipFound) Name() string { return "kennelly:slip_found" }

// Name implements Event.
func (BlockDecoded) Name() string { return "kennelly:block_decoded" }

// Name implements Event.
func (BurstEnded) Name() string { return "kennelly:burst_ended" }

// Name implements Event.
func (PeerHeard) Name() string { return "link:peer_heard" }

// Name implements Event.
func (ModeChosen) Name() string { return "link:mode_chosen" }

// Name implements Event.
func (RateChosen) Name() string { return "link:rate_chosen" }

// Name implements Event.
func (Polled) Name() string { return "link:polled" }

// Name implements Event.
func (FellBack) Name() string { return "link:fell_back" }
