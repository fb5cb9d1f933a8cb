// Package ui is the Fyne panel. It is one more client of the station: it sends the same
// commands as a host and draws snapshots. The nogui build tag leaves it out.
package ui

// Desktop is the user's screen.
type Desktop struct{}
