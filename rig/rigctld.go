package rig

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"
)

// Hamlib's kinds of keying.
const (
	hamlibPTTOff  = "0"
	hamlibPTTOn   = "1" // on a Kenwood, from the microphone
	hamlibPTTData = "3"
)

// usualCacheTime outlasts Hamlib's cache as it comes.
const usualCacheTime = 550 * time.Millisecond

const errNoPTT = misconfigured("Hamlib has no command that keys this radio; choose RTS, DTR, CM108 or VOX")

// readyToKey waits for every answer that is owed, so that the command does not queue behind one that is stuck.
func (r *rigctld) readyToKey(ctx context.Context) error {
	if r.traits().PTTType == pttByNothing { // from version 4.6 it would report success
		return errNoPTT
	}
	if r.owner.lateChanges.mayTakeEffect() {
		return refusef("the server has yet to act on a command that retunes or switches the radio")
	}
	err := r.owner.server.objectionToKeying()
	if err != nil {
		return err
	}
	return r.catchUp(ctx, 0)
}

func (r *rigctld) key(ctx context.Context, on bool) error {
	if !on {
		return r.unkey(ctx)
	}
	err := r.keyAs(ctx, r.kindOfKeying())
	if isUnsupported(err) && r.kindOfKeying() == hamlibPTTData {
		r.traits().PTTType = "plain"
		err = r.keyAs(ctx, hamlibPTTOn)
	}
	if isUnsupported(err) {
		return misconfigured(err.Error())
	}
	return err
}

// kindOfKeying asks for the data input only where there is one. Elsewhere it may be refused, or taken for "off".
func (r *rigctld) kindOfKeying() string {
	traits := r.traits()
	unstatedKenwood := traits.PTTType == "" && traits.Model.isKenwood()
	hasDataInput := traits.PTTType == pttByDataCommand || unstatedKenwood
	if hasDataInput && !r.owner.config.Microphone {
		return hamlibPTTData
	}
	return hamlibPTTOn
}

func (r *rigctld) keyAs(ctx context.Context, kind string) error {
	return setOrRetry(ctx, func() (string, error) {
		r.keyUnanswered = true
		defer r.noteKeyed()
		return r.askAtOnce(ctx, r.line("T", kind))
	})
}

// unkey goes out at once, behind whatever is unanswered.
func (r *rigctld) unkey(ctx context.Context) error {
	if r.outOfStep {
		return errGone // closing the connection sends it
	}
	if r.keyUnanswered {
		defer r.noteKeyed()
	}
	return wantDone(r.askAtOnce(ctx, r.line("T", hamlibPTTOff)))
}

func (r *rigctld) noteKeyed() { r.owner.known.KeyedAt = time.Now() }

// setOrRetry gives a radio that was busy a second try.
func setOrRetry(ctx context.Context, ask func() (string, error)) error {
	err := wantDone(ask())
	mayHaveBeenBusy := isRefusal(err) && !isUnsupported(err)
	if mayHaveBeenBusy && rest(ctx, busyTime) == nil {
		return wantDone(ask())
	}
	return err
}

func wantDone(answer string, err error) error {
	if err == nil && answer != hamlibDone {
		return fmt.Errorf("rigctld answered %.40q", answer)
	}
	return err
}

// staleFor knows that Hamlib has a second cache, of a Kenwood's or a Yaesu's whole status, which cannot be turned off.
// In version 4.5.4 keying does not clear it, so after a short transmission it may still say "receiving".
func (r *rigctld) staleFor() time.Duration {
	known := &r.owner.known
	switch {
	case known.Evasions >= mostEvasions && !known.ReportsPTT:
		return 0
	case r.traits().CacheTime == "" || len(r.owner.lateKeys) > 0:
		return usualCacheTime
	default:
		left := usualCacheTime - time.Since(known.KeyedAt)
		return min(max(left, 0), usualCacheTime)
	}
}

func (r *rigctld) transmitting(ctx context.Context) (bool, error) {
	answer, err := r.askPTT(ctx)
	state, notNumber := strconv.Atoi(answer)
	lacksQuestion := err == nil || isUnsupported(err)
	refusedByImitator := isRefusal(err) && !r.traits().IsHamlib && !isTimeOut(err)
	switch {
	case err == nil && notNumber == nil:
		return state != 0, nil
	case lacksQuestion && !r.owner.known.ReportsPTT:
		r.owner.known.Evasions = mostEvasions
		return false, errCannotAsk
	case err == nil, refusedByImitator:
		return false, errEvaded
	default:
		return false, err
	}
}

func isTimeOut(err error) bool { return errors.Is(err, hamlibTimedOut) }

// askPTT gets past Hamlib's cache, which holds what was last commanded. The cache
// is turned off and on again in one write, so that it is restored whatever becomes of us.
func (r *rigctld) askPTT(ctx context.Context) (string, error) {
	question := r.line("t", "")
	cacheTime := r.traits().CacheTime
	if cacheTime == "" {
		return r.askIfKnown(ctx, question)
	}
	err := r.post(`\set_cache 0`, question, `\set_cache `+cacheTime)
	if err == nil {
		err = r.catchUp(ctx, 2)
	}
	if err != nil {
		return "", err
	}
	answer, err := r.nextAnswer(ctx)
	if err != nil {
		return "", err
	}
	_ = r.catchUp(ctx, 0) // if the last answer is late, it stays owed
	return asReport(answer, nil)
}

var hamlibModes = map[Mode]string{USB: "USB", USBData: "PKTUSB", FM: "FM"}

func (r *rigctld) apply(ctx context.Context, c Change, s state) error {
	set := func(command, arguments string) error {
		ask := r.askIfKnown
		if command == "F" { // which they all know, and some take their time over
			ask = r.ask
		}
		return setOrRetry(ctx, func() (string, error) {
			err := r.catchUp(ctx, 0)
			if err != nil {
				return "", err
			}
			r.changeUnanswered = true
			answer, err := ask(ctx, r.line(command, arguments))
			if r.owed <= 0 {
				r.changeUnanswered = false
			}
			return answer, err
		})
	}
	switch c.Feature {
	case Frequency:
		return set("F", fmt.Sprint(c.Value))
	case Modulation:
		return set("M", hamlibModes[Mode(c.Value)]+" -1")
	case Width:
		if s.mode == ModeUnknown {
			return errNeedMode
		}
		return set("M", fmt.Sprint(hamlibModes[s.mode], " ", c.passband()))
	case Antenna:
		return set("Y", fmt.Sprint(c.Value, " 0"))
	case Tuner:
		return set("U", fmt.Sprint("TUNER ", c.Value))
	default:
		return refusef("rigctld has no %v", c)
	}
}

func (r *rigctld) frequency(ctx context.Context) (Hertz, error) {
	answer, err := r.ask(ctx, r.line("f", ""))
	if err != nil {
		return 0, err
	}
	return parseHertz(answer)
}

func parseHertz(text string) (Hertz, error) {
	const highest = 1e12 // hertz: beyond any radio
	f, err := strconv.ParseFloat(text, 64)
	if err == nil && f >= 0 && f < highest {
		return Hertz(f), nil
	}
	return 0, fmt.Errorf("the answer %.40q is no frequency", text)
}
