//go:build !nogui

package native

import (
	"image"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"github.com/go-gl/glfw/v3.3/glfw"
)

// titleBarHeight, in Fyne's units, is left free of the screen's work area.
const titleBarHeight = 30

// Hooks are called on Fyne's goroutine.
type Hooks struct {
	// Escape is called for that key. Unless it has used the key, Fyne gets it next.
	Escape func() (used bool)
	// Minimised is called when the window is minimised or restored.
	Minimised func(minimised bool)
	// Room is told the largest window that the screen holds, once there is a window.
	Room func(fyne.Size)
}

// Watch sets the hooks when the window is first painted. The window must have its content already.
func Watch(window fyne.Window, hooks Hooks) {
	// Fyne keeps its GLFW window to itself, but that is the current one while this empty raster is painted.
	var hooked *glfw.Window
	raster := canvas.NewRaster(func(int, int) image.Image {
		current := glfw.GetCurrentContext()
		if current != nil && current != hooked {
			hooked = current
			hooks.set(current)
			hooks.measure(current, window.Canvas())
		}
		return image.NewRGBA(image.Rect(0, 0, 1, 1))
	})
	raster.Resize(fyne.NewSquareSize(1))
	window.SetContent(container.NewStack(container.NewWithoutLayout(raster), window.Content()))
}

func (h Hooks) set(window *glfw.Window) {
	var fynesCallback glfw.KeyCallback
	onKey := func(w *glfw.Window, key glfw.Key, code int, action glfw.Action, modifiers glfw.ModifierKey) {
		if key == glfw.KeyEscape && action == glfw.Press {
			if used := h.Escape(); used {
				return
			}
		}
		fynesCallback(w, key, code, action, modifiers)
	}
	fynesCallback = window.SetKeyCallback(onKey)
	window.SetIconifyCallback(func(_ *glfw.Window, minimised bool) { h.Minimised(minimised) })
}

func (h Hooks) measure(window *glfw.Window, content fyne.Canvas) {
	monitor := glfw.GetPrimaryMonitor()
	if monitor == nil {
		return
	}
	_, _, screenWidth, screenHeight := monitor.GetWorkarea()
	windowWidth, _ := window.GetSize()
	pixelsPerUnit := float32(windowWidth) / content.Size().Width
	room := fyne.NewSize(float32(screenWidth)/pixelsPerUnit, float32(screenHeight)/pixelsPerUnit-titleBarHeight)
	go fyne.Do(func() { h.Room(room) }) // not in the midst of painting
}
