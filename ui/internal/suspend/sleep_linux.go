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
	err = bus.AddMatchSignal(
		dbus.WithMatchSender(login1),
		dbus.WithMatchInterface(login1Manager),
		dbus.WithMatchMember("PrepareForSleep"),
	)
	if err != nil {
		return
	}
	unlock := delaySleep(bus)
	resume := func() {}
	defer func() { unlock() }()
	for signal := range signals {
		if signal.Name != login1Manager+".PrepareForSleep" {
			continue
		}
		var sleeping bool
		if err := dbus.Store(signal.Body, &sleeping); err != nil {
			continue
		}
		// The new hold or lock is taken before the old is let go, so that there is always one.
		oldUnlock := unlock
		oldResume := resume
		if sleeping {
			unlock = func() {}
			resume = hooks.Hold()
		} else {
			unlock = delaySleep(bus)
			resume = func() {}
		}
		oldUnlock()
		oldResume()
	}
}

func delaySleep(bus *dbus.Conn) (unlock func()) {
	var lock dbus.UnixFD
	logind := bus.Object(login1, login1Path)
	call := logind.Call(login1Manager+".Inhibit", 0, "sleep", "Heaviside", "The radio must be unkeyed first", "delay")
	if err := call.Store(&lock); err != nil {
		return func() {}
	}
	syscall.CloseOnExec(int(lock))
	return func() { _ = syscall.Close(int(lock)) } // nothing was written
}
