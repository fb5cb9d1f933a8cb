package bench

import (
	"bytes"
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
	"heaviside/protocol/trace"
	"heaviside/tnc"
	"heaviside/tnc/sim"
)

// condition is a row of the link table. Its SNR is the peak power over the noise.
type condition struct {
	width protocol.Bandwidth
	path  channel.Profile
	snr   dsp.DB
	air   protocol.Air
	mode  protocol.ModeName // that WINMOR keeps to, if any
	fast  protocol.FastMode
	// trouble changes the path or the radios, if it is not nil.
	trouble *trouble
	// trace takes both stations' events, if it is not nil, under the name of the trial.
	trace *trace.Writer
	trial string
}

func (c condition) traced(w *trace.Writer, trial string) condition {
	c.trace = w
	c.trial = trial
	return c
}

var conditions = slices.Concat(
	atEach(2000, channel.AWGN, 35, 20, 10, 0, -6), atEach(2000, channel.Poor, 30, 20, 10),
	atEach(500, channel.AWGN, 20, 5, -6), atEach(500, channel.Poor, 20, 10),
	atEach(2000, channel.NVIS, 20, 15), atEach(2000, channel.Flutter, 18))

func atEach(width protocol.Bandwidth, path channel.Profile, snrs ...dsp.DB) (rows []condition) {
	for _, snr := range snrs {
		rows = append(rows, condition{width: width, path: path, snr: snr})
	}
	return rows
}

const (
	// The bulk transfer is of bulkBytes, or of as many as cross in bulkTime.
	bulkBytes = 40000
	bulkTime  = 3 * time.Minute
	// mailPatience is the time after which the exchange of mail has failed.
	mailPatience = 30 * time.Minute
)

// mailTurns is the bytes in each turn of a Winlink session with one short message, the called station first.
var mailTurns = []int{70, 110, 8, 700, 3, 3}

// link is two connected stations, and what each has received.
type link struct {
	*sim.Pair
	received [2]bytes.Buffer
}

// connect returns nil if the call fails.
func (c condition) connect(seed uint64) *link {
	config := sim.Config{A: tnc.DefaultSettings(), B: tnc.DefaultSettings()}
	config.Path = channel.Conditions{
		Profile: c.path,
		Noise:   channel.NoiseFor(channel.FullScalePower, c.snr),
		Offset:  17,
		Seed:    seed,
	}
	config.A.MyCall = caller
	config.B.MyCall = target
	config.A.Bandwidth.Width = c.width
	for _, settings := range []*tnc.Settings{&config.A, &config.B} {
		settings.Air = c.air
		settings.Winmor.Bandwidth = c.width
		settings.Winmor.Mode = c.mode
		settings.FastMode = c.fast
	}
	if c.trouble != nil {
		c.trouble.change(&config, rand.New(rand.NewPCG(seed, 5)))
	}
	for side, name := range [...]string{"A", "B"} {
		config.Tracers[side] = c.trace.Tracer(fmt.Sprintf("%v, %s, seed %d, %s", c, c.trial, seed, name))
	}
	l := &link{Pair: sim.NewPair(config)}
	for side, s := range l.stations() {
		s.Observe(func(event protocol.Event) {
			if r, ok := event.(protocol.Received); ok && r.Origin == protocol.FromLink {
				l.received[side].Write(r.Data)
			}
		})
	}
	l.RunUntil(time.Second, func() bool { return false })
	if l.A.Call(target, 10) != nil || !l.RunUntil(time.Minute, func() bool { return l.A.Status().Peer == target }) {
		return nil
	}
	return l
}

func (l *link) stations() [2]*tnc.Station { return [...]*tnc.Station{l.A, l.B} }

// send has one side send data, and returns how much of it arrives within limit.
// That is NaN if any is wrong, or was acknowledged and never came, so that no mean can hide it.
func (l *link) send(from int, data []byte, limit time.Duration) float64 {
	arrived, sender := &l.received[1-from], l.stations()[from]
	arrived.Reset()
	if sender.Enqueue(data) != nil {
		return 0
	}
	l.RunUntil(limit, func() bool {
		return arrived.Len() >= len(data) || sender.Queued() == 0 || !l.A.State().Linked()
	})
	return l.verified(from, data)
}

func (l *link) verified(from int, data []byte) float64 {
	arrived, sender := &l.received[1-from], l.stations()[from]
	if !bytes.HasPrefix(data, arrived.Bytes()) || sender.State().Linked() && arrived.Len()+sender.Queued() < len(data) {
		return math.NaN()
	}
	return float64(arrived.Len())
}

// throughput is in bytes a minute, from the moment of connecting; NaN for wrong data.
func (c condition) throughput(seed uint64) float64 {
	l := c.connect(seed)
	if l == nil {
		return 0
	}
	began := l.Elapsed
	return l.send(0, randomBytes(rand.New(rand.NewPCG(seed, 1)), bulkBytes), bulkTime) / (l.Elapsed - began).Minutes()
}

// mailTime is in seconds from the first call to the last byte; zero if it failed, and NaN for wrong data.
func (c condition) mailTime(seed uint64) float64 {
	l, outcome := c.exchange(mailTurns, seed)
	if outcome != 1 {
		return outcome
	}
	return (l.Elapsed - time.Second).Seconds()
}

// exchange has the stations send by turns, the called one first.
// Its outcome is 1 if all arrived, 0 if not, and NaN for wrong data.
func (c condition) exchange(turns []int, seed uint64) (l *link, outcome float64) {
	random := rand.New(rand.NewPCG(seed, 2))
	l = c.connect(seed)
	if l == nil {
		return nil, 0
	}
	for turn, size := range turns {
		if arrived := l.send(1-turn%2, randomBytes(random, size), mailPatience); arrived != float64(size) {
			return l, 0 * arrived
		}
	}
	return l, 1
}

func (c condition) String() string {
	return fmt.Sprintf("%d Hz, %s, %v dB", c.width, c.path.Name, c.snr)
}

func linkTable(ctx context.Context, plan Plan) Table { return measureLinks(ctx, plan, conditions) }

func measureLinks(ctx context.Context, plan Plan, rows []condition) Table {
	table := Table{{"Link", "bytes a minute", "worst seed", "mail, seconds", "mail failed"}}
	for _, c := range rows {
		seed := func(i int) uint64 { return plan.Seed*1000 + uint64(i) }
		bulk := c.traced(plan.Trace, "bulk")
		mail := c.traced(plan.Trace, "mail")
		rates := inParallel(ctx, plan.Trials, func(i int) float64 { return bulk.throughput(seed(i)) })
		times := inParallel(ctx, plan.Trials, func(i int) float64 { return mail.mailTime(seed(i)) })
		times = slices.DeleteFunc(times, func(seconds float64) bool { return seconds == 0 })
		meanTime := "never"
		if len(times) > 0 {
			meanTime = showCarried("%.0f", stat.Mean(times, nil))
		}
		table = append(table, []string{
			c.String(),
			showCarried("%.0f", stat.Mean(rates, nil)),
			showCarried("%.0f", slices.Min(rates)),
			meanTime,
			fmt.Sprint(plan.Trials - len(times)),
		})
	}
	return table
}
