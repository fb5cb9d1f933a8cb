package suspend

import (
	"context"
	"syscall"

	"github.com/godbus/dbus/v5"
)

const (
	login1        = "org.freedesktop.login1"
	login1Manager = login1 + ".Manager"
	login1Path    = dbus.ObjectPath("/org/freedesktop/login1")
)

// watchSleep holds one of logind's delay locks, so that sleep waits until we let go of it.
// Without logind there is no warning to be had.
func watchSleep(ctx context.Context, hooks Hooks) {
	bus, err := dbus.ConnectSystemBus(dbus.WithContext(ctx))
	if err != nil {
		return
	}
	defer bus.Close() //nolint:errcheck // it is being given up
	signals := make(chan *dbus.Signal, 4)
	bus.Signal(signals)
	if bus.AddMatchSignal(dbus.WithMatchSender(login1), dbus.WithMatchInterface(login1Manager),
		dbus.WithMatchMember("PrepareForSleep")) != nil {
		return
	}
	unlock := delaySleep(bus)
	resume := func() {}
	defer func() { unlock() }()
	for signal := range signals {
		var sleeping bool
		if signal.Name != login1Manager+".PrepareForSleep" || dbus.Store(signal.Body, &sleeping) != nil {
			continue
		}
		letGo, carryOn := unlock, resume
		if sleeping {
			unlock = func() {}
			resume = hooks.Hold()
		} else {
			unlock = delaySleep(bus)
			resume = func() {}
		}
		letGo()
		carryOn()
	}
}

func delaySleep(bus *dbus.Conn) (unlock func()) {
	var lock dbus.UnixFD
	call := bus.Object(login1, login1Path).
		Call(login1Manager+".Inhibit", 0, "sleep", "Heaviside", "The radio must be unkeyed first", "delay")
	if call.Store(&lock) != nil {
		return func() {}
	}
	syscall.CloseOnExec(int(lock))
	return func() { _ = syscall.Close(int(lock)) } // nothing was written
}
