package rig

import (
	"strings"
	"testing"
	"time"

	"heaviside/rig/rigtest"
)

func TestRigctldIsAskedForTheDataInputWhereThatKeys(t *testing.T) {
	for want, arrange := range map[string]func(*rigtest.Server, *Config){
		"T 3, T 0":                     func(*rigtest.Server, *Config) {},
		"T 1, T 0":                     func(_ *rigtest.Server, c *Config) { c.Microphone = true },
		"T 1, T 0 (by a CM108)":        func(s *rigtest.Server, _ *Config) { s.KeyBy(6) },
		"T 3, T 3, T 0 (a busy radio)": func(s *rigtest.Server, _ *Config) { s.Refuse("T 3") },
		"T 3, T 0 (by a TCP port)": func(s *rigtest.Server, c *Config) {
			c.Keying, c.Model, c.Port = Keying{Method: ByCAT}, rigctldModel, "TCP:"+s.Address
		},
	} {
		server := rigtest.NewServer(t)
		c := Config{Keying: Keying{ByRigctld, server.Address}}
		arrange(server, &c)
		var radio Radio
		radio.Configure(c, nil)
		err := radio.TestKeying(time.Minute)
		radio.Close()
		if commands, _, _ := strings.Cut(want, " ("); strings.Join(server.Told(), ", ") != commands ||
			(err != nil) != strings.Contains(want, "busy") {
			t.Errorf("%s: it was told %q, %v", want, server.Told(), err)
		}
	}
}
