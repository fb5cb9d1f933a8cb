// Package waterfall holds the panel's instruments as Fyne widgets. Each keeps its canvas
// objects and its pixels, and is fed on Fyne's goroutine. The nogui build tag leaves them out.
package waterfall
