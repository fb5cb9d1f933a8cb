// Package native is all that reaches under Fyne to GLFW, the library that makes its windows.
//
// Fyne does not tell us of four things. Watch gets three from Fyne's own GLFW window: Escape, whichever widget
// has the focus; minimising; and the size of the screen. Probe finds the fourth, whether a window can open at all.
// Fyne ends the program if it cannot, and the station must go on without one.
//
// # Upgrading Fyne
//
// This package must import the same version of GLFW as Fyne's driver, which for Fyne 2.7 is v3.3. Each version is
// a Go package with its own copy of the C library. With two, expect duplicate symbols at link time, or else a Watch
// that never finds the window. After an upgrade, this must list only one:
//
//	go list -deps . | grep 'glfw/v[0-9.]*/glfw$'
//
// Watch also relies on two things that Fyne does not promise: the window's OpenGL context is current while a raster
// is painted, and Fyne sets its key callback before the first painting and never again. So try Escape in a dialog.
//
// The nogui build tag leaves the package empty.
package native
