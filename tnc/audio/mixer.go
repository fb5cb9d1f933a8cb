package audio

import (
	"fmt"
	"math"
	"slices"

	"github.com/jfreymuth/pulse/proto"
)

// faintest is the gain, in decibels, below which a mixer counts as turned right down.
// Above it, it may be how the drive was set.
const faintest = -40

// checkMixer says what keeps our sound from the radio, if the desktop's mixer does. It changes nothing there.
func (s *pulseSink) checkMixer() (hindrance error) {
	var stream proto.GetSinkInputInfoReply
	var card proto.GetSinkInfoReply
	err := s.server.Request(&proto.GetSinkInputInfo{SinkInputIndex: s.input}, &stream)
	if err == nil {
		err = s.server.Request(&proto.GetSinkInfo{SinkIndex: stream.SinkIndex}, &card)
	}
	if err != nil {
		return nil //nolint:nilerr // a lost server is found by other means
	}
	return checkMixer(stream.Muted, card.Mute, s.loudness(stream.ChannelVolumes), s.loudness(card.ChannelVolumes))
}

// loudness is in decibels, on the side that the radio is wired to. The server's volumes are cube roots of the gain.
func (s *pulseSink) loudness(volumes proto.ChannelVolumes) float64 {
	if len(volumes) == 0 {
		return 0
	}
	volume := slices.Max(volumes[:min(len(volumes), 2)])
	if s.channel != Mono {
		volume = volumes[min(int(s.channel-Left), len(volumes)-1)]
	}
	return 60 * math.Log10(float64(volume)/float64(proto.VolumeNorm))
}

func checkMixer(streamMuted, cardMuted bool, streamGain, cardGain float64) error {
	const muted = "the computer's mixer has muted %s, so nothing that we send reaches the radio"
	const turnedDown = "the computer's mixer has the volume of %s turned right down, which all but mutes what we send"
	switch {
	case streamMuted:
		return fmt.Errorf(muted, "Heaviside")
	case cardMuted:
		return fmt.Errorf(muted, "the playback device")
	case streamGain+cardGain >= faintest:
		return nil
	case streamGain < cardGain:
		return fmt.Errorf(turnedDown, "Heaviside")
	default:
		return fmt.Errorf(turnedDown, "the playback device")
	}
}

// Hindrance says why what is played does not reach the radio, if that is known.
func (c *card) Hindrance() error {
	if c.server == nil {
		return nil
	}
	if found := c.server.hindrance.Load(); found != nil {
		return *found
	}
	return nil
}
