package bench

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol"
)

// publishedRow is the best net bytes a minute that any HF modem has published, from 30 dB down to −5 in steps of 5.
// docs/kennelly-performance.md names the sources.
type publishedRow struct {
	width protocol.Bandwidth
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

func publishedSNR(column int) dsp.DB { return dsp.DB(30 - 5*column) }

// fastLink is a link with the fast mode on. 2400 Hz stands for a 2000 Hz link with WIDE.
func fastLink(width protocol.Bandwidth, path channel.Profile, snr dsp.DB) condition {
	if width > 2000 {
		return condition{width: 2000, path: path, snr: snr, fast: protocol.FastWide}
	}
	return condition{width: width, path: path, snr: snr, fast: protocol.FastOn}
}

func (c condition) inARDOP() condition {
	c.fast = protocol.FastOff
	return c
}

// endless is more than any link carries in its time.
func endless(seed uint64) []byte { return randomBytes(rand.New(rand.NewPCG(seed, 1)), 1_000_000) }

// sustained is in bytes a minute from the connect, until the first data that comes after some time; NaN for wrong data.
func (c condition) sustained(seed uint64, length time.Duration) float64 {
	l := c.connect(seed)
	if l == nil {
		return 0
	}
	began := l.Elapsed
	data := endless(seed)
	before := l.send(0, data, length)
	l.RunUntil(length/6, func() bool { return float64(l.received[1].Len()) != before })
	return l.verified(0, data) / max(l.Elapsed-began, length).Minutes()
}

// seeds returns f of each of the plan's seeds, for each of some cases. The cores share all of them.
func seeds(ctx context.Context, plan Plan, cases int, f func(i int, seed uint64) float64) [][]float64 {
	results := inParallel(ctx, cases*plan.Trials, func(n int) float64 {
		return f(n/plan.Trials, plan.Seed*1000+uint64(n%plan.Trials))
	})
	return slices.Collect(slices.Chunk(results, plan.Trials))
}

func showMean(format string, figures []float64) string {
	return showCarried(format, stat.Mean(figures, nil))
}

func showGeometricMean(ratios []float64) string {
	return showCarried("%.2f", stat.GeometricMean(ratios, nil))
}

func fastLinkTable(ctx context.Context, plan Plan) Table {
	table := Table{{"Link", "Kennelly", "worst seed", "published", "ratio", "Shannon in noise"}}
	for _, rows := range published {
		var ratios []float64
		for _, row := range rows {
			if !slices.Contains(plan.Paths, row.path) {
				continue
			}
			for i, rates := range seeds(ctx, plan, len(row.best), func(i int, seed uint64) float64 {
				return fastLink(row.width, row.path, publishedSNR(i)).traced(plan.Trace, "bulk").sustained(seed, bulkTime)
			}) {
				ratios = append(ratios, stat.Mean(rates, nil)/row.best[i])
				table = append(table, []string{
					fmt.Sprintf("%d Hz, %s, %v dB", row.width, row.path.Name, publishedSNR(i)), showMean("%.0f", rates),
					showCarried("%.0f", slices.Min(rates)), fmt.Sprint(row.best[i]),
					showCarried("%.2f", ratios[len(ratios)-1]),
					fmt.Sprintf("%.0f", bytesAMinutePerBitASecond*shannon(float64(row.width), publishedSNR(i))),
				})
			}
		}
		if ratios != nil {
			table = append(
				table,
				[]string{
					fmt.Sprintf("%d Hz, geometric mean", rows[0].width), "", "", "", showGeometricMean(ratios), "",
				},
			)
		}
	}
	return table
}

// bothWays is seeds, with the fast mode on and then off.
func bothWays(
	ctx context.Context,
	plan Plan,
	c condition,
	f func(c condition, seed uint64) float64,
) (fast, slow []float64) {
	results := seeds(ctx, plan, 2, func(i int, seed uint64) float64 {
		return f([...]condition{c, c.inARDOP()}[i], seed)
	})
	return results[0], results[1]
}

func besideARDOP(ctx context.Context, plan Plan) Table {
	table := Table{{"Link", "Kennelly", "worst seed", "ARDOP", "ratio"}}
	var ratios []float64
	for _, row := range published[0] {
		for i := 0; i < len(row.best) && slices.Contains(plan.Paths, row.path); i++ {
			c := fastLink(2000, row.path, publishedSNR(i))
			fast, slow := bothWays(ctx, plan, c, func(c condition, seed uint64) float64 {
				return c.sustained(seed, bulkTime)
			})
			ratios = append(ratios, stat.Mean(fast, nil)/stat.Mean(slow, nil))
			table = append(
				table,
				[]string{
					c.String(),
					showMean("%.0f", fast),
					showCarried("%.0f", slices.Min(fast)),
					showMean("%.0f", slow),
					showCarried("%.2f", ratios[len(ratios)-1]),
				},
			)
		}
	}
	return append(table, []string{"geometric mean", "", "", "", showGeometricMean(ratios)})
}

// exchangeTime is in seconds from the call until both stations are free; infinite if it failed, and NaN for wrong data.
func (c condition) exchangeTime(size int, seed uint64) float64 {
	turns := slices.Clone(mailTurns)
	turns[slices.Index(turns, slices.Max(turns))] = size
	l, outcome := c.exchange(turns, seed)
	if outcome != 1 {
		return outcome + math.Inf(1)
	}
	l.B.Disconnect()
	l.RunUntil(mailPatience, func() bool { return !l.A.State().Linked() && !l.B.State().Linked() })
	return (l.Elapsed - time.Second).Seconds()
}

func fastMailTable(ctx context.Context, plan Plan) Table {
	sizes := []int{300, 2500, 10_000}
	table := Table{{"Kennelly / ARDOP", "0.3 kB", "2.5 kB", "10 kB", "ratio"}}
	var all []float64
	for _, c := range []condition{
		fastLink(2000, channel.AWGN, 25), fastLink(2000, channel.AWGN, 10), fastLink(2000, channel.Good, 15), fastLink(2000, channel.Poor, 20),
		fastLink(2000, channel.Poor, 5), fastLink(500, channel.AWGN, 15), fastLink(500, channel.Poor, 10),
	} {
		row := []string{c.String()}
		for _, size := range sizes {
			fast, slow := bothWays(ctx, plan, c, func(c condition, seed uint64) float64 {
				return c.exchangeTime(size, seed)
			})
			row = append(row, showMean("%.1f", fast)+" / "+showMean("%.1f", slow))
			all = append(all, stat.Mean(fast, nil)/stat.Mean(slow, nil))
		}
		table = append(table, append(row, showGeometricMean(all[len(all)-len(sizes):])))
	}
	return append(table, []string{"geometric mean", "", "", "", showGeometricMean(all)})
}
