package rig

import (
	"context"
	"math"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/interp"
)

// Meters are a transmitter's own. Each is nil if the radio does not report it.
type Meters struct {
	ALC   *float64 // 1 is the top of the zone that its maker allows. It is nil too if the radio's scale is not known.
	Power *float64 // as a share of full power
	SWR   *float64
	// Advice is what the operator should know of this radio's ALC, if there is anything.
	Advice string
}

type meter int

const (
	swrMeter meter = iota
	alcMeter
	powerMeter
)

// metered is a driver that can read them. It refuses one that the radio lacks.
type metered interface {
	meter(context.Context, meter) (float64, error)
	// reportsSWR is asked while the radio receives.
	reportsSWR(context.Context) (bool, error)
}

// Meters asks the radio. They read little or nothing unless it is transmitting.
func (r *Radio) Meters() (m Meters, err error) {
	w, err := r.tuner()
	if err != nil {
		return m, err
	}
	_ = r.awaitReceiving() // the worker decides, since they are read during a transmission too
	read := func(ctx context.Context, w *worker) (err error) {
		m, err = readMeters(ctx, w.driver)
		return err
	}
	err = w.do(job{work: read, needsModel: true, whileKeyed: true})
	return m, err
}

func readMeters(ctx context.Context, d driver) (m Meters, err error) {
	radio, has := d.(metered)
	if !has {
		return m, nil
	}
	if server, isRigctld := d.(*rigctld); isRigctld {
		m.Advice = server.traits().Model.alcScale().advice
	}
	readings := [...]**float64{swrMeter: &m.SWR, alcMeter: &m.ALC, powerMeter: &m.Power}
	for which, reading := range readings {
		value, err := radio.meter(ctx, meter(which))
		switch {
		case err == nil:
			*reading = &value
		case !isRefusal(err):
			return m, err
		}
	}
	return m, nil
}

// reportsSWR need not try Hamlib itself, which refuses at once what a radio lacks.
func (r *rigctld) reportsSWR(ctx context.Context) (bool, error) {
	if r.traits().IsHamlib {
		return true, nil
	}
	_, err := r.meter(ctx, swrMeter)
	return err == nil, err
}

// The meters, as each family names them.
var (
	hamlibMeters = [...]string{swrMeter: "SWR", alcMeter: "ALC", powerMeter: "RFPOWER_METER"}
	icomMeters   = [...]byte{swrMeter: 0x12, alcMeter: 0x13, powerMeter: 0x11}
	yaesuMeters  = [...]string{swrMeter: "RM6", alcMeter: "RM4", powerMeter: "RM5"}
)

func (r *rigctld) meter(ctx context.Context, which meter) (float64, error) {
	scale := r.traits().Model.alcScale()
	if which == alcMeter && scale.span == 0 {
		return 0, errRefused
	}
	ask := r.askIfKnown
	if r.owner.known.ReportsSWR && which == swrMeter {
		ask = r.ask
	}
	answer, err := ask(ctx, r.line("l", hamlibMeters[which]))
	if err != nil {
		return 0, err
	}
	value, err := strconv.ParseFloat(answer, 64)
	isReading := err == nil && value >= 0 && !math.IsInf(value, 0) // NaN fails the comparison
	if !isReading {
		return 0, refusef("the answer %.40q is no reading", answer)
	}
	if which == alcMeter {
		return max(value-scale.floor, 0) / scale.span, nil
	}
	return value, nil
}

func (r *serialRadio) reportsSWR(context.Context) (bool, error) { //nolint:unparam // it implements metered
	return r.model != nil && r.model.meters != nil, nil
}

func (r *serialRadio) meter(ctx context.Context, which meter) (value float64, err error) {
	if r.model == nil || r.model.meters == nil {
		return 0, errRefused
	}
	r.discard()
	err = withTimeLimit(ctx, answerTime, func(ctx context.Context) error {
		value, err = r.model.meters(ctx, r, which)
		return err
	})
	if wentUnanswered(ctx, err) {
		return r.model.meters(ctx, r, which)
	}
	return value, err
}

// scale turns a meter's count into what its face shows. The figures are those of Hamlib's tables.
type scale struct{ counts, values []float64 }

func (s scale) at(count float64) float64 {
	var line interp.PiecewiseLinear
	_ = line.Fit(s.counts, s.values) // the tables are in order
	return line.Predict(count)
}

// scales are a model's, by meter.
type scales [3]scale

var (
	icomScales = scales{
		swrMeter:   {[]float64{0, 48, 80, 120, 240}, []float64{1, 1.5, 2, 3, 6}},
		alcMeter:   {[]float64{0, 240}, []float64{0, 2}},
		powerMeter: {[]float64{0, 43, 83, 143, 213, 255}, []float64{0, 0.1, 0.2, 0.5, 1, 1.2}},
	}
	yaesuALC = scale{[]float64{0, 256}, []float64{0, 4}}
	// ft991Scales serve the FT-891 too.
	ft991Scales = scales{
		swrMeter:   {[]float64{12, 39, 65, 89, 242}, []float64{1, 1.35, 1.5, 2, 5}},
		alcMeter:   yaesuALC,
		powerMeter: {[]float64{0, 10, 50, 100, 150, 200, 250}, []float64{0, 0.008, 0.08, 0.26, 0.54, 0.92, 1.4}},
	}
	// ftdx10Scales serve the FT-710 too.
	ftdx10Scales = scales{
		swrMeter:   {[]float64{0, 26, 52, 89, 126, 173, 236, 255}, []float64{1, 1.2, 1.5, 2, 3, 4, 5, 25}},
		alcMeter:   yaesuALC,
		powerMeter: {[]float64{0, 27, 94, 147, 176, 205}, []float64{0, 0.05, 0.25, 0.5, 0.75, 1}},
	}
)

func icomMeter(ctx context.Context, r *serialRadio, which meter) (value float64, err error) {
	query := []byte{civReadMeter, icomMeters[which]}
	err = civ{}.ask(ctx, r, query, func(reply []byte) bool {
		if len(reply) != len(query)+2 || !slices.Equal(reply[:len(query)], query) {
			return false
		}
		count, valid := fromBCD(reply[len(query):])
		value = icomScales[which].at(float64(count))
		return valid
	})
	return value, err
}

// yaesuMeter reads a Yaesu by these scales.
func (s scales) yaesuMeter(ctx context.Context, r *serialRadio, which meter) (float64, error) {
	query := yaesuMeters[which]
	match, err := semicolons{}.ask(ctx, r, query+";", regexp.MustCompile(query+`(\d{3})\d*$`))
	if err != nil {
		return 0, err
	}
	count, err := strconv.ParseFloat(string(match[1]), 64)
	return s[which].at(count), err
}
