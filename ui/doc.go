// Package ui is the Fyne panel. It is one more client of the station: it sends the same
// commands as a host and draws snapshots. The nogui build tag leaves it out.
//
// Everything here belongs to Fyne's goroutine, but for three types. A feed brings snapshots from the station.
// A job does whatever may block, away from the window. A driveSearch runs on a goroutine of its own.
package ui

// Desktop is the user's screen.
type Desktop struct{}
