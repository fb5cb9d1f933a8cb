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
	"heaviside/internal/radiomodel"
	"heaviside/protocol/fastmode"
)

// stream is a transfer one way, with incremental redundancy. Each burst's report reaches the sender whole, in a time that is set aside for it.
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
	path, data := channel.New(first.path), randomBytes(first.random, int((s.length+s.longest).Seconds()*2500))
	sender := fastmode.NewSender(s.width, kennellyLink, s.snr)
	if sender.Write(data); s.fixed != nil {
		sender.Fix(*s.fixed)
	}
	var heard *fastmode.Report
	receiver := fastmode.NewReceiver(withinLink(s.width, first.path.Offset), func(r fastmode.Report) { heard = &r })
	var elapsed time.Duration
	var samples int
	for number := 1; elapsed < s.length; number++ {
		p, burst := newPassage(seed, 0, number), sender.Next(s.longest)
		s.change(&p)
		signal := mustModulate(burst)
		if p.roughen != nil {
			signal = p.roughen(signal)
		}
		cycle := time.Duration(float64(burst.Duration()) / (1 - answerShare))
		pause := make([]float32, max(dsp.Samples(cycle-burst.Duration())/2, dsp.SampleRate/8))
		air := path.Process(nil, slices.Concat(pause, p.radio.Transmit(signal), pause))
		if p.began = samples; p.interfere != nil {
			p.interfere(air, dsp.MeanPower(signal))
		}
		samples += len(air)
		heard, elapsed = nil, elapsed+cycle
		if receiver.Process(p.radio.Receive(air)); receiver.Receiving() {
			receiver.Flush()
		}
		if sender.Learn(burst, heard); heard != nil {
			result.bursts, result.reports = append(result.bursts, burst), append(result.reports, *heard)
		}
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
				counted[at], total = true, total+float64(len(v.Data))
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

// publishedRow is the best net bytes a minute that any HF modem has published, from 30 dB down to −5 in steps of 5.
// docs/kennelly-performance.md names the sources.
type publishedRow struct {
	width fastmode.Width
	path  channel.Profile
	best  [8]float64
}

var published = [...][3]publishedRow{{
	{2400, channel.AWGN, [...]float64{47909, 45645, 40249, 24261, 15872, 5915, 2534, 798}},
	{2400, channel.Good, [...]float64{43567, 30361, 21445, 15653, 7644, 3130, 1361, 455}},
	{2400, channel.Poor, [...]float64{39727, 33489, 23891, 17042, 10134, 3566, 1482, 431}},
}, {
	{500, channel.AWGN, [...]float64{10402, 10322, 7853, 7526, 4969, 3245, 1527, 717}},
	{500, channel.Good, [...]float64{9435, 7275, 5535, 4059, 2786, 1489, 726, 355}},
	{500, channel.Poor, [...]float64{7847, 7090, 6537, 4900, 3215, 1973, 814, 250}},
}}

// shannon is in bits a second, with all of the time and all of the peak power.
func shannon(band float64, snr dsp.DB) float64 {
	return band * math.Log2(1+snr.Ratio()*float64(dsp.NoiseBandwidth)/band)
}

const bytesAMinutePerBitASecond = 60.0 / 8

func kennellyThroughput(ctx context.Context, plan Plan) Table {
	table := Table{{"Path", "Kennelly", "worst seed", "published", "ratio", "Shannon in noise"}}
	for _, rows := range published {
		var ratios []float64
		for _, row := range rows {
			for i, best := range row.best {
				if !slices.Contains(plan.Paths, row.path) {
					continue
				}
				snr := dsp.DB(30 - 5*i)
				rates := inParallel(ctx, plan.Trials, func(n int) float64 {
					return bulk(row.width, row.path, snr).run(plan.Seed*1000 + uint64(n)).bytesAMinute
				})
				ratios = append(ratios, stat.Mean(rates, nil)/best)
				table = append(table, []string{
					fmt.Sprintf("%v Hz, %s, %v dB", row.width, row.path.Name, snr), showCarried("%.0f", stat.Mean(rates, nil)), showCarried("%.0f", slices.Min(rates)),
					fmt.Sprint(best), showCarried("%.2f", ratios[len(ratios)-1]), fmt.Sprintf("%.0f", bytesAMinutePerBitASecond*shannon(float64(row.width), snr)),
				})
			}
		}
		if ratios != nil {
			table = append(table, []string{fmt.Sprintf("%v Hz, geometric mean", rows[0].width), "", "", "", showCarried("%.2f", stat.GeometricMean(ratios, nil)), ""})
		}
	}
	return table
}

// kennellyLosses takes the causes away one by one, and states each rate as the SNR at which Shannon's limit would equal it.
func kennellyLosses(ctx context.Context, plan Plan) Table {
	table := Table{{"dB lost in noise", "peaks", "roll-off", "estimation", "pilots", "header", "code", "in all"}}
	snrs := []dsp.DB{-5, 5, 15, 25}
	return append(table, inParallel(ctx, 2*len(snrs), func(i int) []string {
		w, snr := published[i/len(snrs)][0].width, snrs[i%len(snrs)]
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
		row, before := []string{fmt.Sprintf("%v Hz, %v dB", w, snr)}, snr
		for _, rate := range []float64{
			shannon(float64(w), usable), shannon(w.Baud(), usable), equalised, withPilots,
			withPilots * (1 - float64(last.HeaderTime)/float64(last.Duration())), result.bytesAMinute / bytesAMinutePerBitASecond / (1 - answerShare),
		} {
			level := dsp.Decibels((math.Exp2(rate/float64(w)) - 1) * float64(w) / float64(dsp.NoiseBandwidth))
			row, before = append(row, showCarried("%.1f", float64(before-level))), level
		}
		return append(row, showCarried("%.1f", float64(snr-before)))
	})...)
}

// kennellyRadios states what each radio costs as the SNR that an ideal one could do without, for the same throughput.
func kennellyRadios(ctx context.Context, plan Plan) Table {
	table, snrs := Table{{"dB lost in noise"}}, []dsp.DB{-5, 5, 10, 15}
	radios := []radiomodel.Profile{radiomodel.DSP, radiomodel.Crystal}
	for _, radio := range radios {
		for _, snr := range snrs {
			table[0] = append(table[0], fmt.Sprintf("%s, %v dB", radio.Name, snr))
		}
	}
	for _, w := range fastmode.Widths {
		rate := func(snr dsp.DB, radio radiomodel.Profile) float64 {
			s := bulk(w, channel.AWGN, snr)
			s.change, s.length = through(radio), time.Duration(plan.Trials)*time.Minute
			return s.run(plan.Seed).bytesAMinute
		}
		losses := inParallel(ctx, len(snrs), func(i int) (losses [2]float64) {
			const less = 3 // dB, over which the ideal radio's throughput is interpolated
			ideal, weaker := rate(snrs[i], radiomodel.Profile{}), rate(snrs[i]-less, radiomodel.Profile{})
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
