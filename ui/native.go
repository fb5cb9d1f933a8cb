//go:build !nogui

package ui

import (
	"image"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"github.com/go-gl/glfw/v3.3/glfw"
)

// nativeHook is an object that draws nothing. Fyne keeps its GLFW window to itself, but that is the current one while
// this is painted. Only through it can we see Escape whatever has the focus, the size of the screen, and minimising.
func (p *panel) nativeHook() fyne.CanvasObject {
	var hooked *glfw.Window
	hook := canvas.NewRaster(func(int, int) image.Image {
		if window := glfw.GetCurrentContext(); window != nil && window != hooked {
			hooked = window
			p.hook(window)
		}
		return image.NewRGBA(image.Rect(0, 0, 1, 1))
	})
	hook.Resize(fyne.NewSquareSize(1))
	return hook
}

func (p *panel) hook(window *glfw.Window) {
	var keyed glfw.KeyCallback
	keyed = window.SetKeyCallback(
		func(w *glfw.Window, key glfw.Key, code int, action glfw.Action, modifiers glfw.ModifierKey) {
			if key == glfw.KeyEscape && action == glfw.Press && p.escape() {
				return
			}
			keyed(w, key, code, action, modifiers)
		},
	)
	window.SetIconifyCallback(func(_ *glfw.Window, minimised bool) { p.minimised.Store(minimised) })
	if monitor := glfw.GetPrimaryMonitor(); monitor != nil {
		const frame = 30 // the title bar's share
		_, _, width, height := monitor.GetWorkarea()
		wide, _ := window.GetSize()
		scale := float32(wide) / p.window.Canvas().Size().Width
		room := fyne.NewSize(float32(width)/scale, float32(height)/scale-frame)
		go fyne.Do(func() { p.fit(room) }) // not in the midst of painting
	}
}

// fit makes the window, and any dialog on it, no larger than the screen.
func (p *panel) fit(room fyne.Size) {
	p.instruments.fast.cramped = room.Height < 560
	if size := p.window.Canvas().Size(); size != size.Min(room) {
		p.window.Resize(size.Min(room))
		if s := p.sheet; s != nil {
			s.dialog.Resize(s.size.Min(size.Min(room).SubtractWidthHeight(12, 12)))
		}
	}
}
