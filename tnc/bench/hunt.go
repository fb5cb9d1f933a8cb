package bench

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/dsp/channel/impair"
	"heaviside/protocol"
)

// randomLink is one of the hunt's:
// a path, radios, some trouble, and a message that ARDOP carries in two minutes or less.
type randomLink struct {
	condition
	size int
}

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func newRandomLink(seed uint64) randomLink {
	random := rand.New(rand.NewPCG(seed, 6))
	path := oneOf(random, channel.AWGN, channel.Good, channel.Moderate, channel.Poor, channel.NVIS, channel.Flutter,
		channel.Profile{Name: "4 ms and 2 Hz", Delay: 4 * time.Millisecond, Spread: 2})
	c := fastLink(oneOf[protocol.Bandwidth](random, 500, 1000, 2000, 2400), path, dsp.DB(random.IntN(36)-3))
	c.trouble = &trouble{"ideal radios", withLatency(0).change}
	switch kind := random.IntN(14); {
	case kind < 3:
		c.trouble = inEachTransmission(
			oneOf(random, dialStep(5), dialStep(15), chirp(20, 0.4), chirp(10, 1), wobble(5, 0.5), wobble(2, 1)),
		)
	case kind < 6:
		c.trouble = withInterferer(oneOf(random, interferers...), dsp.DB(random.IntN(25)-20))
	case kind < 8:
		c.trouble = oneOf(random, withSlips(time.Second), withSlips(5*time.Second), withDrift(0.5))
	case kind < 11:
		c.trouble = withBandNoise(oneOf(random, impair.BandNoises...), dsp.DB(5+random.IntN(16)))
	case kind < 12:
		c.trouble = oneOf(random, withWander(0.3), withWander(2), withStalls(120*time.Millisecond))
	}
	if random.IntN(2) == 0 {
		c.trouble = c.trouble.and(
			oneOf(random, withRadio(impair.DSPRadio), withRadio(impair.CrystalRadio), withHang(500*time.Millisecond),
				withLatency(300*time.Millisecond)),
		)
	}
	largest := min(1500*float64(c.width)/500*(c.snr/2).Ratio(), 12*float64(c.width))
	return randomLink{c, int(math.Pow(largest, math.Sqrt(random.Float64())))}
}

func (l randomLink) String() string {
	wide := map[protocol.FastMode]string{protocol.FastWide: ", WIDE"}[l.fast]
	return fmt.Sprintf("%v%s, %s, %d bytes", l.condition, wide, l.trouble.name, l.size)
}

// deliveryTime is in seconds from the call until the message has been confirmed;
// infinite if it never is, and NaN for wrong data.
func (l randomLink) deliveryTime(c condition, seed uint64) float64 {
	const patience = 10 * time.Minute
	made := c.connect(seed)
	if made == nil {
		return math.Inf(1)
	}
	if arrived := made.send(0, randomBytes(rand.New(rand.NewPCG(seed, 3)), l.size), patience); arrived != float64(
		l.size,
	) {
		return arrived + math.Inf(1)
	}
	made.RunUntil(patience, func() bool { return made.A.Queued() == 0 })
	return (made.Elapsed - time.Second).Seconds()
}

// hunt runs each link once both ways, and the worst again with more seeds, since one run in fading is largely luck.
func hunt(ctx context.Context, plan Plan) Table {
	const suspects, seedsAgain, tolerance = 8, 6, 1.05
	type outcome struct {
		randomLink
		fast, slow float64
	}
	ratio := func(o outcome) float64 {
		if math.IsInf(o.slow, 1) {
			return 0 * min(o.fast, 1) // ARDOP sets no mark
		}
		return o.fast / o.slow
	}
	outcomes := inParallel(ctx, plan.Trials, func(i int) outcome {
		seed := plan.Seed*1_000_000 + uint64(i)
		l := newRandomLink(seed)
		return outcome{l, l.deliveryTime(l.condition, seed), l.deliveryTime(l.inARDOP(), seed)}
	})
	table := Table{{"Seconds from the call", "Kennelly", "ARDOP", "ratio", "over more seeds"}}
	if ctx.Err() != nil {
		return table
	}
	var ratios []float64
	for _, o := range outcomes {
		if r := ratio(o); r != 0 {
			ratios = append(ratios, r)
		}
	}
	slices.SortFunc(outcomes, func(a, b outcome) int { return cmp.Compare(-ratio(a), -ratio(b)) }) // NaN comes first
	plan.Trials = seedsAgain
	for _, o := range outcomes[:min(suspects, len(outcomes))] {
		fast, slow := bothWays(ctx, plan, o.condition, o.deliveryTime)
		table = append(
			table,
			[]string{
				o.String(),
				showCarried("%.1f", o.fast),
				showCarried("%.1f", o.slow),
				showCarried("%.2f", ratio(o)),
				showCarried("%.2f", meanSpeed(slow)/meanSpeed(fast)),
			},
		)
	}
	slices.Sort(ratios)
	if ratios != nil {
		slower, _ := slices.BinarySearch(ratios, tolerance)
		table = append(
			table,
			[]string{
				fmt.Sprintf("the median of %d, of which %d are over 5%% slower", len(ratios), len(ratios)-slower),
				"",
				"",
				showCarried("%.2f", ratios[len(ratios)/2]),
				"",
			},
		)
	}
	return table
}

// meanSpeed is that of some times, so that a failure counts as zero.
func meanSpeed(times []float64) (speed float64) {
	for _, seconds := range times {
		speed += 1 / seconds / float64(len(times))
	}
	return speed + math.SmallestNonzeroFloat64
}
