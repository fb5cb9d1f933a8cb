package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"heaviside/dsp"
	"heaviside/dsp/channel"
	"heaviside/protocol"
	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/tnc/sim"
	"heaviside/ui/internal/app"
)

const demoHelp = `Usage: heaviside demo [flags]

Joins this station to a practice station by a simulated HF path. No radio or sound card is
used. The practice station, K0TEST, answers calls and pings and echoes what it is sent. It
takes on any other call sign at the second try.

The panel shows one exchange after another until you use the console or a host program attaches.
With --headless, one exchange is run and printed, unless -G asks for the web page.

Examples:
  heaviside demo --snr 10 --path poor
  heaviside demo --protocol winmor
  heaviside demo --headless -G 8514`

const (
	// demoOffset shows that the receiver tunes itself.
	demoOffset dsp.Hz = 23
	// demoRest is the pause between exchanges, in which the stations identify.
	demoRest = 16 * time.Second
	// demoPatience is the air time after which a headless exchange has failed.
	demoPatience = 15 * time.Minute
)

func (p Program) demo(ctx context.Context, args []string) error {
	var l launch
	flags := p.newFlags(demoHelp)
	snr := flags.Float64("snr", 25, "peak signal power over the noise in 3 kHz, in `DB`")
	path := flags.String("path", "good", "the kind of `PATH`: awgn, good, moderate, poor, nvis or flutter")
	l.declare(flags)
	if err := parseAlone(flags, args); err != nil {
		return err
	}
	profile, err := channel.ParseProfile(*path)
	err = errors.Join(err, within("snr", *snr, -30, 100))
	if err != nil {
		return usageError{err}
	}
	log := tnc.NewLog(p.Stderr, "", "")
	defer log.Close()
	config := sim.Config{A: tnc.DefaultSettings(), B: tnc.DefaultSettings()}
	config.A.MyCall = sim.DemoCall
	config.B.MyCall = sim.PracticeCall
	config.Path = channel.Conditions{
		Profile: profile,
		Noise:   channel.NoiseFor(channel.FullScalePower, dsp.DB(*snr)),
		Offset:  demoOffset,
		Seed:    2,
	}
	config.A.Radio.Keying.Method = rig.ByVOX
	if err := override(&config.A, l.overrides()); err != nil {
		return err
	}
	config.B.Air = config.A.Air
	if l.headless && config.A.WebPort == 0 {
		fmt.Fprintf(p.Stdout, "A simulated %s path at %g dB. Times are on the air.\n", profile.Name, *snr)
		return p.printExchange(ctx, newDemoPair(config))
	}
	config.LogA = log
	pair := newDemoPair(config)
	live := pair.Live()
	show := &demoShow{live: live, own: pair.A, log: log}
	err = p.serve(ctx, l, app.Service{
		Loop:     live.A,
		Host:     config.A.Host(),
		Demo:     true,
		Start:    func() { live.A.Do(show.start) },
		Approach: show.giveWay,
		Run:      func(ctx context.Context) { live.Run(ctx, 1) },
	})
	return p.alerting(ctx, l, err)
}

func newDemoPair(config sim.Config) *sim.Pair {
	pair := sim.NewPair(config)
	pair.A.ForbidRadio()
	sim.Practise(pair.B)
	return pair
}

func (p Program) printExchange(ctx context.Context, pair *sim.Pair) error {
	tell := func(text string) { fmt.Fprintf(p.Stdout, "%6.1f s  %s\n", pair.Elapsed.Seconds(), text) }
	pair.A.Observe(func(event protocol.Event) {
		switch e := event.(type) {
		case protocol.FrameSent:
			tell("  sends " + e.Name)
		case protocol.FrameHeard:
			verdict := "hears"
			if !e.OK {
				verdict = "loses"
			}
			tell(fmt.Sprintf("  %s %-16s %5.1f dB, quality %d", verdict, e.Name, e.SNR, e.Quality))
		}
	})
	x := sim.StartExchange(pair.A, tell)
	pair.RunUntil(demoPatience, func() bool { return x.Done || ctx.Err() != nil })
	if !x.Done {
		return errors.New("the practice station was not reached; try a higher --snr")
	}
	return x.Err
}

// demoShow repeats the exchange until someone wants the station. It lives on the station's goroutine.
type demoShow struct {
	live     *sim.Live
	own      *tnc.Station
	log      *tnc.Log
	exchange *sim.Exchange
	over     bool
}

func (d *demoShow) start(s *tnc.Station) {
	d.next(s)
	s.Observe(func(event protocol.Event) {
		switch e := event.(type) {
		case protocol.Ended:
			time.AfterFunc(demoRest, func() { d.live.A.Do(d.next) })
		case protocol.AirChanged:
			d.live.B.Do(func(practice *tnc.Station) { speak(practice, e.Air) })
		}
	})
}

// speak has the practice station follow a change of protocol, whatever it is doing.
func speak(s *tnc.Station, air protocol.Air) {
	settings := s.Settings()
	settings.Air = air
	s.Stop()
	s.Purge()
	// Neither of these can fail on an idle, simulated station.
	_ = s.Apply(settings)
	_ = s.Start()
}

func (d *demoShow) next(s *tnc.Station) {
	underWay := d.exchange != nil && !d.exchange.Done
	if !d.over && !underWay {
		d.exchange = sim.StartExchange(s, func(text string) { d.log.Info(text) })
	}
}

func (d *demoShow) giveWay() {
	if d.over {
		return
	}
	d.over = true
	d.exchange.Stop()
	d.own.Abort()
	d.own.Flush()
	d.live.B.Do(func(s *tnc.Station) { s.Abort() })
}
