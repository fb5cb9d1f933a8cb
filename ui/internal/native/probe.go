//go:build !nogui

package native

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/go-gl/glfw/v3.3/glfw"
)

// probeName is what the program runs as when it only tries to open a window.
const probeName = "window-probe"

// probeTime allows for a cold disk and a software renderer.
const probeTime = 20 * time.Second

// The probe runs here, since only now is the main thread certain to be ours.
func init() {
	if os.Args[0] == probeName {
		if err := openTrialWindow(); err != nil {
			fmt.Print(err)
			os.Exit(1)
		}
		os.Exit(0)
	}
}

// openTrialWindow asks for what Fyne does.
func openTrialWindow() (err error) {
	problem := "the display " + os.Getenv("DISPLAY") + " cannot be used"
	defer func() { // the library reports some failures by a panic at the next call
		if recover() != nil || err != nil {
			err = errors.New(problem)
		}
	}()
	if err := glfw.Init(); err != nil {
		return err
	}
	glfw.WindowHint(glfw.Visible, glfw.False)
	problem = "the graphics driver has no OpenGL 2"
	glfw.WindowHint(glfw.ContextVersionMajor, 2)
	usesOpenGLES := strings.HasPrefix(runtime.GOARCH, "arm") && runtime.GOOS != "darwin"
	if usesOpenGLES {
		glfw.WindowHint(glfw.ClientAPI, glfw.OpenGLESAPI)
	}
	window, err := glfw.CreateWindow(1, 1, "", nil, nil)
	if err == nil {
		window.MakeContextCurrent()
	}
	return err
}

// Probe says why no window can open, if none can. It tries only once.
func Probe() error { return probeOnce() }

var probeOnce = sync.OnceValue(probeInChild)

// probeInChild has another process try. Fyne and the graphics driver end the program when they fail, or hang it.
func probeInChild() error {
	usesX11 := runtime.GOOS != "windows" && runtime.GOOS != "darwin"
	if usesX11 && os.Getenv("DISPLAY") == "" {
		return errors.New("there is no display")
	}
	program, err := os.Executable()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), probeTime)
	defer cancel()
	probe := exec.CommandContext(ctx, program)
	probe.Args[0] = probeName
	said, err := probe.Output()
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return errors.New("the display does not answer")
	case len(said) > 0:
		return errors.New(string(said))
	default:
		return fmt.Errorf("the graphics driver has failed (%w)", err)
	}
}
