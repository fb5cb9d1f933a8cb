package tnc

import (
	"errors"

	"heaviside/tnc/audio"
)

// The methods here wait for the sound system, so they are not for the station's goroutine.

var errStopped = errors.New("the station has stopped")

// Devices lists sound devices.
func (l *Loop) Devices(direction audio.Direction) ([]audio.Device, error) {
	return unlessStopped(l, func() ([]audio.Device, error) { return l.station.sound.Devices(direction) })
}

// Start is Station.Start, with the station running on meanwhile.
func (l *Loop) Start() error {
	return l.withSound(func() error { return l.station.start(l.Do) })
}

// wiringSettings are those that choose a sound device, or a side of one.
var wiringSettings = map[string]audio.Direction{
	"CAPTURE":         audio.Capture,
	"CAPTURECHANNEL":  audio.Capture,
	"PLAYBACK":        audio.Playback,
	"PLAYBACKCHANNEL": audio.Playback,
}

// SetOnSound makes the change of sound device that a setting stands for, if it stands for one, with the
// station running on meanwhile. It is a step of Set.
func (l *Loop) SetOnSound(setting Setting, value string) error {
	direction, wires := wiringSettings[setting.Name]
	if !wires || value == "" {
		return nil
	}
	return l.withSound(func() error {
		var settings Settings
		l.Do(func(s *Station) {
			settings = s.settings
			if s.card == nil && audio.Selector(value).IsDefault() {
				s.pins[direction] = "" // the one that it meant is gone, and it is asked for afresh
			}
		})
		err := setting.Set(&settings, value)
		if err != nil {
			return nil //nolint:nilerr // a bad value is reported when it is applied
		}
		return l.station.rewire(l.Do, settings.Wiring)
	})
}

func (l *Loop) withSound(work func() error) error {
	_, err := unlessStopped(l, func() (struct{}, error) {
		l.sound.Lock()
		defer l.sound.Unlock()
		return struct{}{}, work()
	})
	return err
}

// unlessStopped keeps a sound system that has hung from holding up the program's exit.
func unlessStopped[T any](l *Loop, work func() (T, error)) (none T, _ error) {
	var result T
	finished := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		finished <- err
	}()
	select {
	case err := <-finished:
		return result, err
	case <-l.done:
		return none, errStopped
	}
}
