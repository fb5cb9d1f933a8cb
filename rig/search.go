package rig

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"
)

const (
	// probeTime is how long a radio is given at each setting of the port. Its answer takes 30 ms at 4800 baud.
	probeTime = 150 * time.Millisecond
	// firstProbeTime is the longer wait at the likeliest setting.
	firstProbeTime = 3 * probeTime
	// searchTime covers six rates with RTS low and high, and the longer wait at the first.
	searchTime = 16 * probeTime
)

// portSetting is what must match the radio's menu before it answers.
type portSetting struct {
	baud int
	rts  bool
}

// portSearch finds the radio's rate and handshake, where the settings leave them open.
type portSearch struct {
	candidates []portSetting // the likeliest first
	next       int
	found      bool
	// mayRaiseRTS lasts for one pass. On some interfaces RTS keys the transmitter, so a radio
	// that stays silent is not probed with it again until someone asks for the radio.
	mayRaiseRTS bool
}

// newPortSearch tries every rate with RTS low before any with it high.
func newPortSearch(c Config, m *Model, rtsKeys bool) portSearch {
	rates := []int{cmp.Or(c.Baud, m.baud)}
	rts := c.RTS && !rtsKeys
	if c.Baud == 0 {
		others := slices.DeleteFunc(slices.Clone(m.rates), func(rate int) bool { return rate == m.baud })
		rates = append(rates, others...)
	}
	s := portSearch{mayRaiseRTS: true}
	for _, rate := range rates {
		s.candidates = append(s.candidates, portSetting{rate, rts})
	}
	mayProbeRTS := m.handshake && !rtsKeys && !c.NoRTSProbe
	if mayProbeRTS && !rts {
		for _, rate := range rates {
			s.candidates = append(s.candidates, portSetting{rate, true})
		}
	}
	return s
}

// prefer puts first a setting that has worked before, if it is one of the candidates.
func (s *portSearch) prefer(setting portSetting) {
	at := slices.Index(s.candidates, setting)
	if at > 0 {
		s.candidates[0], s.candidates[at] = setting, s.candidates[0]
	}
}

func (s *portSearch) pending() bool { return len(s.candidates) > 1 && !s.found }

// find sets the port as the radio needs it. If it is cut short, the next call goes on from there.
func (r *serialRadio) find(ctx context.Context, asked bool) error {
	s := &r.search
	if !s.pending() {
		return nil
	}
	s.mayRaiseRTS = s.mayRaiseRTS || asked
	likeliest := s.candidates[0]
	for ; s.next < len(s.candidates); s.next++ {
		setting := s.candidates[s.next]
		wait := probeTime
		raises := setting.rts && !r.config.RTS
		if s.next == 0 {
			wait = firstProbeTime
		} else if raises && !s.mayRaiseRTS {
			continue
		}
		err := r.probe(ctx, setting, wait)
		if err == nil && raises {
			// A radio that was switched on just now must not leave us holding RTS high.
			low := portSetting{baud: setting.baud}
			if r.probe(ctx, low, probeTime) == nil {
				setting = low
			}
		}
		err = cmp.Or(context.Cause(ctx), err)
		if err == nil {
			r.settleOn(setting)
			return nil
		}
		if !wentUnanswered(ctx, err) {
			r.use(likeliest)
			return err
		}
	}
	s.next = 0
	s.mayRaiseRTS = false
	r.use(likeliest)
	return r.explain(errSilent)
}

// settleOn ends the search at a setting at which the radio has answered.
func (r *serialRadio) settleOn(setting portSetting) {
	s := &r.search
	s.prefer(setting)
	s.next = 0
	s.found = true
	s.mayRaiseRTS = false
	r.use(setting)
	r.answering = true
	r.known.Baud = setting.baud
	r.known.RTS = setting.rts
}

// probe takes a refusal for an answer, since what was sent at other rates may have left the radio a bad command.
func (r *serialRadio) probe(ctx context.Context, setting portSetting, wait time.Duration) error {
	r.use(setting)
	ctx, cancel := context.WithTimeoutCause(ctx, wait, errSilent)
	defer cancel()
	r.discard()
	_, err := r.model.family.frequency(ctx, r)
	if errors.As(err, &refusal{}) {
		return nil
	}
	return err
}

// use changes the open port, since opening it again would pulse its lines.
func (r *serialRadio) use(setting portSetting) {
	before := r.setting
	r.setting = setting
	if setting.baud != before.baud {
		_ = r.port.SetMode(r.mode()) // a port that lacks this rate stays silent, like any other wrong one
	}
	if setting.rts != before.rts {
		_ = r.port.SetRTS(setting.rts) // a pseudo-terminal has no lines
	}
}
