package bench

import (
	"context"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol"
)

func (l *link) setSNR(snr dsp.DB) { l.SetNoise(channel.NoiseFor(channel.FullScalePower, snr)) }

// afterChange runs a transfer for some 20 s, changes the path, and lets some data bursts begin. It returns the bytes a
// minute over the whole cycles from the next on, for at least some time; NaN for wrong data. A block counts when it is
// decoded, since over so few bursts it would be chance how many were waiting behind one that had failed.
func (c condition) afterChange(seed uint64, change func(*link), bursts int, length time.Duration) float64 {
	l := c.connect(seed)
	if l == nil {
		return 0
	}
	data, begun := endless(seed), 0
	l.send(0, data, 20*time.Second+time.Duration(seed%3)*4*time.Second)
	change(l)
	l.A.Observe(func(event protocol.Event) {
		if sent, ok := event.(protocol.FrameSent); ok && sent.Bytes > 0 {
			begun++
		}
	})
	l.RunUntil(2*time.Minute, func() bool { return begun > bursts })
	began, decoded := l.Elapsed, 0
	l.B.Observe(func(event protocol.Event) {
		if heard, ok := event.(protocol.FrameHeard); ok && (heard.OK || heard.Burst.Blocks > 0) {
			decoded += heard.Bytes
		}
	})
	l.RunUntil(length, func() bool { return false })
	bursts = begun
	l.RunUntil(time.Minute, func() bool { return begun > bursts })
	return 0*l.verified(0, data) + float64(decoded)/(l.Elapsed-began).Minutes()
}

func stepTo(snr dsp.DB) func(*link) { return func(l *link) { l.setSNR(snr) } }

func outage(length time.Duration, snr dsp.DB) func(*link) {
	return func(l *link) {
		l.setSNR(-40)
		l.RunUntil(length, func() bool { return false })
		l.setSNR(snr)
	}
}

// limit is a figure in bytes a minute, and the steady link that it is set beside, if any.
type limit struct {
	name    string
	measure func(seed uint64) float64
	steady  *condition
}

func fastLimitRows() (all []limit) {
	// The third burst after a change is the first that is measured.
	const recovery, measured = 2, 20 * time.Second
	for _, width := range []protocol.Bandwidth{2000, 500} {
		for _, deep := range []condition{fastLink(width, channel.AWGN, -14), fastLink(width, channel.Poor, -10)} {
			start := fastLink(width, deep.path, 5)
			all = append(
				all,
				limit{
					fmt.Sprintf("%v, once connected", deep),
					func(seed uint64) float64 { return start.afterChange(seed, stepTo(deep.snr), 0, bulkTime) },
					nil,
				},
			)
		}
		for _, path := range []channel.Profile{channel.AWGN, channel.Poor} {
			strong := fastLink(width, path, 25)
			weak := fastLink(width, path, 5)
			all = append(
				all,
				limit{fmt.Sprintf("%v, after 30 s of outage", strong), func(seed uint64) float64 {
					return strong.afterChange(seed, outage(30*time.Second, 25), recovery, measured)
				}, &strong},
				limit{
					fmt.Sprintf("%v, after 25 dB", weak),
					func(seed uint64) float64 { return strong.afterChange(seed, stepTo(5), recovery, measured) },
					&weak,
				},
				limit{
					fmt.Sprintf("%v, after 5 dB", strong),
					func(seed uint64) float64 { return weak.afterChange(seed, stepTo(25), recovery, measured) },
					&strong,
				},
			)
		}
	}
	for _, slow := range []*trouble{withHang(500 * time.Millisecond), withLatency(300 * time.Millisecond)} {
		quick := fastLink(2000, channel.AWGN, 20)
		c := quick
		c.trouble = slow
		all = append(
			all,
			limit{
				fmt.Sprintf("%v, %s", c, slow.name),
				func(seed uint64) float64 { return c.afterChange(seed, func(*link) {}, 0, time.Minute) },
				&quick,
			},
		)
	}
	return all
}

func fastLimits(ctx context.Context, plan Plan) Table {
	table := Table{{"Link", "bytes a minute", "worst seed", "% of a steady link"}}
	steady := map[condition]float64{}
	for _, l := range fastLimitRows() {
		rates := seeds(ctx, plan, 1, func(_ int, seed uint64) float64 { return l.measure(seed) })[0]
		row := []string{l.name, showMean("%.0f", rates), showCarried("%.0f", slices.Min(rates)), ""}
		if c := l.steady; c != nil {
			if _, known := steady[*c]; !known {
				steady[*c] = stat.Mean(
					seeds(ctx, plan, 1, func(_ int, seed uint64) float64 { return c.afterChange(seed, func(*link) {}, 0, time.Minute) })[0],
					nil,
				)
			}
			row[3] = showCarried("%.0f", 100*stat.Mean(rates, nil)/steady[*c])
		}
		table = append(table, row)
	}
	return table
}
