package sim

import (
	"strings"
	"testing"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/dsp/channel/impair"
	"heaviside/protocol"
	"heaviside/tnc"
)

// recordOf sends for some 25 s, and closes the link.
func recordOf(t *testing.T, snr dsp.DB, change func(*Config)) tnc.LinkRecord {
	c := config(channel.Conditions{Noise: channel.NoiseFor(channel.FullScalePower, snr), Seed: 3})
	change(&c)
	pair := NewPair(c)
	pair.RunUntil(6*time.Second, func() bool { return false })
	if pair.A.Enqueue(make([]byte, 100_000)) != nil || pair.A.Call(PracticeCall, 10) != nil ||
		!pair.RunUntil(time.Minute, func() bool { return pair.A.Status().Peer == PracticeCall }) {
		t.Fatal("there is no link")
	}
	pair.RunUntil(25*time.Second, func() bool { return false })
	pair.A.Disconnect()
	pair.RunUntil(time.Minute, func() bool { return !pair.A.State().Linked() })
	return pair.A.Status().LastLink
}

func clip(gain float32) func([]float32) []float32 {
	return func(audio []float32) []float32 {
		for n, x := range audio {
			audio[n] = min(max(gain*x, -1), 1)
		}
		return audio
	}
}

func TestALinkThatWentBadlySaysWhy(t *testing.T) {
	narrow := impair.Radio{Name: "narrow", Low: 1150, High: 1850, AGCDecay: 1}
	for name, c := range map[string]struct {
		want   string
		snr    dsp.DB
		change func(*Config)
	}{
		"overdrive":    {"too much drive", 28, func(c *Config) { c.Sending = clip(10) }},
		"a loud input": {"clipping", 28, func(c *Config) { c.Receiving = [2]func([]float32) []float32{clip(40), clip(40)} }},
		"a narrow filter": {"too narrow", 25, func(c *Config) {
			c.Receiving = [2]func([]float32) []float32{narrow.Receiver(), narrow.Receiver()}
			c.A.FastMode = protocol.FastOff
		}},
		"overdrive that ARDOP rides out":    {"", 28, func(c *Config) { c.Sending, c.A.FastMode = clip(10), protocol.FastOff }},
		"a good link":                       {"", 25, func(*Config) {}},
		"a weak, fading one":                {"", 3, func(c *Config) { c.Path.Profile = channel.Poor }},
		"a good one, mistuned and in ARDOP": {"", 25, func(c *Config) { c.Path.Offset, c.B.FastMode = 120, protocol.FastOff }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if r := recordOf(t, c.snr,
				c.change); !strings.Contains(r.Advice, c.want) || c.want == "" && (r.Advice != "" || r.Sent == 0) ||
				r.Length < 25*time.Second {
				t.Errorf("the record is %+v", r)
			}
		})
	}
}
