//go:build !nogui

package ui

import (
	"context"
	"time"

	"github.com/godbus/dbus/v5"
)

// hasTray asks the session bus. Without one, Fyne's tray icon panics when the program quits.
func hasTray(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel() // which closes the connection
	bus, err := dbus.SessionBusPrivateNoAutoStartup(dbus.WithContext(ctx))
	if err != nil {
		return false
	}
	if err := bus.Auth(nil); err != nil {
		return false
	}
	if err := bus.Hello(); err != nil {
		return false
	}
	var found bool
	reply := bus.BusObject().Call("org.freedesktop.DBus.NameHasOwner", 0, "org.kde.StatusNotifierWatcher")
	err = reply.Store(&found)
	return err == nil && found
}
