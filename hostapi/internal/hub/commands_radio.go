package hub

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"heaviside/rig"
	"heaviside/tnc"
)

// mayTouchRadio keeps a bystander from retuning the radio under someone's link.
func (r *Request) mayTouchRadio() error {
	err := ErrStopped
	r.hub.Loop.Do(func(s *tnc.Station) { err = r.hub.permit(s, r.From) })
	return err
}

func (r *Request) hertz() (rig.Hertz, error) {
	f, err := tnc.ParseInt(r.Argument, 0, math.MaxInt32)
	if err != nil {
		return 0, r.SyntaxError(err)
	}
	return rig.Hertz(f), nil
}

func tuneRadio(r *Request) (string, error) {
	if r.Argument == "" {
		return "", nil
	}
	f, err := r.hertz()
	if err == nil {
		err = r.mayTouchRadio()
	}
	if err != nil {
		return "", err
	}
	err = r.hub.Loop.Radio().Apply(rig.Change{Feature: rig.Frequency, Value: int64(f)})
	if errors.Is(err, rig.ErrNoControl) {
		return "", nil
	}
	return "", r.cannotSet(err)
}

func noteFrequency(r *Request) (string, error) {
	settings := r.Station.Settings()
	if r.Argument == "" {
		return fmt.Sprint("RADIOFREQ ", settings.Dial.Hertz()), nil
	}
	f, err := r.hertz()
	r.Station.SetDial(f, false)
	if !settings.Radio.Tunable() {
		return "", err
	}
	return r.Now(fmt.Sprint(f)), err
}

func sendToRadio(r *Request) (string, error) {
	command, err := tnc.ParseBytes(r.Argument)
	if command == "" {
		return "", r.SyntaxError(cmp.Or(err, errors.New("it needs some bytes")))
	}
	if err := r.mayTouchRadio(); err != nil {
		return "", err
	}
	return "", r.hub.Loop.Radio().Send(command)
}

func listModels(r *Request) (string, error) {
	var names []string
	for _, m := range rig.Models {
		names = append(names, m.Name)
	}
	return r.Name + " " + strings.Join(names, ","), nil
}
