package tnc

import (
	"errors"
	"slices"
	"testing"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
)

func changeOf(pairs ...string) (c Change) {
	for pair := range slices.Chunk(pairs, 2) {
		setting, _ := FindSetting(pair[0])
		c.Assignments = append(c.Assignments, Assignment{setting, pair[1]})
	}
	return c
}

func TestAChangeIsMadeWholeOrNotAtAllAndEachSettingIsAnnouncedOnce(t *testing.T) {
	b := newBench(t, nil)
	loop, port := runLoop(t, b), Port(8515)
	loop.Bind(func(_, to *Settings) error {
		port = to.HostPort
		return nil
	})
	loop.Bind(func(_, to *Settings) error {
		if to.HostPort == 1 {
			return errors.New("it is taken")
		}
		return nil
	})
	for _, refused := range []Change{changeOf("SQUELCH", "3", "DRIVELEVEL", "999"), changeOf("SQUELCH", "3", "HOSTPORT", "1")} {
		if loop.Set(refused) == nil || port != 8515 {
			t.Errorf("%v was taken, or left the port at %d", refused.Assignments, port)
		}
	}
	ardoptest.Must(t, loop.Set(changeOf("DRIVELEVEL", "40", "HOSTPORT", "8600", "BUSYDET", "5")))
	var announced []protocol.SettingChanged
	loop.Do(func(*Station) {
		for _, event := range b.events {
			if changed, is := event.(protocol.SettingChanged); is {
				announced = append(announced, changed)
			}
		}
	})
	if want := []protocol.SettingChanged{
		{Name: "DRIVELEVEL", Value: "40"},
		{Name: "HOSTPORT", Value: "8600"},
	}; !slices.Equal(announced, want) ||
		port != 8600 {
		t.Error(announced, port)
	}
}
