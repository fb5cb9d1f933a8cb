//go:build !nogui

package ui

import (
	"context"
	"time"

	"github.com/godbus/dbus/v5"
)

// hasTray asks the session bus. Without one, Fyne's tray icon panics when the program quits.
func hasTray(ctx context.Context) (found bool) {
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel() // which closes the connection
	bus, err := dbus.SessionBusPrivateNoAutoStartup(dbus.WithContext(ctx))
	return err == nil && bus.Auth(nil) == nil && bus.Hello() == nil &&
		bus.BusObject().
			Call("org.freedesktop.DBus.NameHasOwner", 0, "org.kde.StatusNotifierWatcher").
			Store(&found) ==
			nil && found
}
