package rig

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/interp"
)

// Meters are a transmitter's own. Each is nil if the radio does not report it.
type Meters struct {
	ALC   *float64 // 1 is the top of the zone that its maker allows
	Power *float64 // as a share of full power
	SWR   *float64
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
}

// Meters asks the radio. They read little or nothing unless it is transmitting.
func (r *Radio) Meters() (m Meters, err error) {
	err = r.control(true, func(ctx context.Context, w *worker) error {
		driver, has := w.driver.(metered)
		for which, reading := range [...]**float64{swrMeter: &m.SWR, alcMeter: &m.ALC, powerMeter: &m.Power} {
			if !has {
				break
			}
			if value, err := driver.meter(ctx, meter(which)); err == nil {
				*reading = &value
			} else if !errors.As(err, &refusal{}) {
				return err
			}
		}
		return nil
	})
	return m, err
}

func (r *rigctld) meter(ctx context.Context, which meter) (float64, error) {
	reply, err := r.ask(ctx, "l", [...]string{swrMeter: "SWR", alcMeter: "ALC", powerMeter: "RFPOWER_METER"}[which])
	if err != nil {
		return 0, err
	}
	value, err := strconv.ParseFloat(reply, 64)
	if err != nil || value < 0 || math.IsInf(value, 0) || math.IsNaN(value) {
		return 0, refusef("the answer %.40q is no reading", reply)
	}
	return value, nil
}

func (r *serialRadio) meter(ctx context.Context, which meter) (float64, error) {
	if r.model == nil || r.model.meters == nil {
		return 0, errRefused
	}
	r.discard()
	return r.model.meters(ctx, r, which)
}

// scale turns a meter's count into what its face shows. The figures are those of Hamlib's tables.
type scale struct{ counts, values []float64 }

func (s scale) at(count float64) float64 {
	var line interp.PiecewiseLinear
	_ = line.Fit(s.counts, s.values) // the tables are in order
	return line.Predict(count)
}

var (
	icomScales = [...]scale{
		swrMeter:   {[]float64{0, 48, 80, 120, 240}, []float64{1, 1.5, 2, 3, 6}},
		alcMeter:   {[]float64{0, 240}, []float64{0, 2}},
		powerMeter: {[]float64{0, 43, 83, 143, 213, 255}, []float64{0, 0.1, 0.2, 0.5, 1, 1.2}},
	}
	yaesuScales = [...]scale{
		swrMeter:   {[]float64{12, 39, 65, 89, 242}, []float64{1, 1.35, 1.5, 2, 5}},
		alcMeter:   {[]float64{0, 256}, []float64{0, 4}},
		powerMeter: {[]float64{0, 148, 255}, []float64{0, 0.5, 1}},
	}
)

func icomMeter(ctx context.Context, r *serialRadio, which meter) (value float64, err error) {
	query := []byte{0x15, [...]byte{swrMeter: 0x12, alcMeter: 0x13, powerMeter: 0x11}[which]}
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

func yaesuMeter(ctx context.Context, r *serialRadio, which meter) (float64, error) {
	query := fmt.Sprint("RM", [...]int{swrMeter: 6, alcMeter: 4, powerMeter: 5}[which])
	match, err := semicolons{}.ask(ctx, r, query+";", regexp.MustCompile(query+`(\d{3})\d*$`))
	if err != nil {
		return 0, err
	}
	count, err := strconv.ParseFloat(string(match[1]), 64)
	return yaesuScales[which].at(count), err
}
