package bench

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/dsp/channel/impair"
	"heaviside/protocol/fastmode"
	"heaviside/protocol/outbox"
)

// stream is a transfer one way, with incremental redundancy.
// Each burst's report reaches the sender whole, in a time that is set aside for it.
type stream struct {
	width   fastmode.Width
	snr     dsp.DB
	change  func(*passage) // for each burst
	longest time.Duration  // burst
	length  time.Duration
	fixed   *fastmode.Rate // nil lets the sender choose
}

// answerShare of the time is set aside.
const answerShare = 0.15

// streamed is how a stream came out.
type streamed struct {
	bytesAMinute float64 // NaN for wrong data
	bursts       []fastmode.Burst
	reports      []fastmode.Report
}

func (s stream) run(seed uint64) (result streamed) {
	first := newPassage(seed, 0, 0)
	first.drawPath()
	s.change(&first)
	first.path.Noise = channel.NoiseFor(channel.FullScalePower, s.snr)
	path := channel.New(first.path)
	data := randomBytes(first.random, int((s.length+s.longest).Seconds()*2500))
	var queue outbox.Queue
	var inbox fastmode.Inbox
	sender := fastmode.NewSender(s.width, kennellyLink, s.snr, &queue)
	_ = queue.Add(data)
	if s.fixed != nil { // it is well within the limit
		sender.Fix(*s.fixed)
	}
	var heard *fastmode.Report
	receiver := fastmode.NewReceiver(withinLink(s.width, first.path.Offset), func(r fastmode.Report) { heard = &r })
	var elapsed time.Duration
	var samples int
	for number := 1; elapsed < s.length; number++ {
		p := newPassage(seed, 0, number)
		burst, _, _ := sender.Next(s.longest, 0)
		s.change(&p)
		signal := mustModulate(burst)
		if p.roughen != nil {
			signal = p.roughen(signal)
		}
		cycle := time.Duration(float64(burst.Duration()) / (1 - answerShare))
		pause := make([]float32, max(dsp.Samples(cycle-burst.Duration())/2, dsp.SampleRate/8))
		air := path.Process(nil, slices.Concat(pause, p.radio.Transmit(signal), pause))
		p.began = samples
		if p.interfere != nil {
			p.interfere(air, dsp.MeanPower(signal))
		}
		samples += len(air)
		heard = nil
		elapsed += cycle
		receiver.Process(p.radio.Receive(air))
		if receiver.Receiving() {
			receiver.Flush()
		}
		if heard == nil {
			sender.Missed(sender.Level())
			continue
		}
		inbox.Accept(*heard)
		sender.Confirm(inbox.Received)
		sender.Learn(burst, inbox.Assess(*heard))
		result.bursts = append(result.bursts, burst)
		result.reports = append(result.reports, *heard)
	}
	result.bytesAMinute = deliveredOf(data, result.reports) / elapsed.Minutes()
	return result
}

// deliveredOf counts each block once. It is NaN if any is not what was sent.
func deliveredOf(data []byte, reports []fastmode.Report) (total float64) {
	counted := map[int]bool{}
	for _, r := range reports {
		for _, v := range r.Verdicts {
			at := int(v.Offset)
			if v.OK && !bytes.HasPrefix(data[min(at, len(data)):], v.Data) {
				return math.NaN()
			} else if v.OK && !counted[at] {
				counted[at] = true
				total += float64(len(v.Data))
			}
		}
	}
	return total
}

func onPath(profile channel.Profile) func(*passage) {
	return func(p *passage) { p.path.Profile = profile }
}

func bulk(w fastmode.Width, profile channel.Profile, snr dsp.DB) stream {
	return stream{width: w, snr: snr, change: onPath(profile), longest: fastmode.LongestBurst, length: bulkTime}
}

// shannon is in bits a second, with all of the time and all of the peak power.
func shannon(band float64, snr dsp.DB) float64 {
	return band * math.Log2(1+snr.Ratio()*float64(dsp.NoiseBandwidth)/band)
}

const bytesAMinutePerBitASecond = 60.0 / 8

// kennellyLosses takes the causes away one by one, and states each rate as the SNR at which Shannon's limit would equal
// it.
func kennellyLosses(ctx context.Context, plan Plan) Table {
	table := Table{{"dB lost in noise", "peaks", "roll-off", "estimation", "pilots", "header", "code", "in all"}}
	snrs := []dsp.DB{-5, 5, 15, 25}
	return append(table, inParallel(ctx, 2*len(snrs), func(i int) []string {
		w, snr := [...]fastmode.Width{2400, 500}[i/len(snrs)], snrs[i%len(snrs)]
		s := bulk(w, channel.AWGN, snr)
		s.length = time.Duration(plan.Trials) * bulkTime
		result := s.run(plan.Seed)
		last := result.bursts[len(result.bursts)-1]
		var sinrs []float64
		for _, r := range result.reports[len(result.reports)/2:] {
			for _, v := range r.Verdicts {
				sinrs = append(sinrs, float64(v.SINR))
			}
		}
		usable := snr - last.Rate.PeakPenalty()
		equalised := w.Baud() * math.Log2(1+dsp.DB(stat.Mean(sinrs, nil)).Ratio())
		withPilots := equalised * last.Rate.BitsPerSecond(w) / last.Rate.BitsPerSymbol() / w.Baud()
		row := []string{fmt.Sprintf("%v Hz, %v dB", w, snr)}
		before := snr
		for _, rate := range []float64{
			shannon(float64(w), usable), shannon(w.Baud(), usable), equalised, withPilots,
			withPilots * (1 - float64(last.HeaderTime)/float64(last.Duration())), result.bytesAMinute / bytesAMinutePerBitASecond / (1 - answerShare),
		} {
			level := dsp.Decibels((math.Exp2(rate/float64(w)) - 1) * float64(w) / float64(dsp.NoiseBandwidth))
			row = append(row, showCarried("%.1f", float64(before-level)))
			before = level
		}
		return append(row, showCarried("%.1f", float64(snr-before)))
	})...)
}

// kennellyRadios states what each radio costs as the SNR that an ideal one could do without, for the same throughput.
func kennellyRadios(ctx context.Context, plan Plan) Table {
	table := Table{{"dB lost in noise"}}
	snrs := []dsp.DB{-5, 5, 10, 15}
	radios := []impair.Radio{impair.DSPRadio, impair.CrystalRadio}
	for _, radio := range radios {
		for _, snr := range snrs {
			table[0] = append(table[0], fmt.Sprintf("%s, %v dB", radio.Name, snr))
		}
	}
	for _, w := range fastmode.Widths {
		rate := func(snr dsp.DB, radio impair.Radio) float64 {
			s := bulk(w, channel.AWGN, snr)
			s.change = through(radio)
			s.length = time.Duration(plan.Trials) * time.Minute
			return s.run(plan.Seed).bytesAMinute
		}
		losses := inParallel(ctx, len(snrs), func(i int) (losses [2]float64) {
			const less = 3 // dB, over which the ideal radio's throughput is interpolated
			ideal := rate(snrs[i], impair.Radio{})
			weaker := rate(snrs[i]-less, impair.Radio{})
			for r, radio := range radios {
				losses[r] = less * math.Log(ideal/rate(snrs[i], radio)) / math.Log(ideal/weaker)
			}
			return losses
		})
		row := []string{fmt.Sprint(w, " Hz")}
		for r := range radios {
			for _, loss := range losses {
				row = append(row, showCarried("%.1f", loss[r]))
			}
		}
		table = append(table, row)
	}
	return table
}
