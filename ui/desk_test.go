//go:build !nogui

package ui

import (
	"bufio"
	"context"
	"fmt"
	"image/color"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"heaviside/dsp/channel"
	"heaviside/hostapi"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/rig"
	"heaviside/tnc"
	"heaviside/tnc/sim"
	"heaviside/ui/cli"
)

// desk is a panel on a station, with a practice station at the far end. The test moves the air.
type desk struct {
	*panel
	*client
	*dialogs
	t    *testing.T
	live *sim.Live
	quit chan struct{}
}

func freeAddress(t *testing.T) (netip.AddrPort, *hostapi.Ports) {
	t.Helper()
	for {
		address := netip.AddrPortFrom(netip.MustParseAddr("127.0.0.1"), uint16(30000+2*rand.IntN(500)))
		if ports, err := hostapi.Listen(address); err == nil {
			return address, ports
		}
	}
}

func newDesk(t *testing.T, change func(*tnc.Settings, *cli.View)) *desk {
	t.Helper()
	atOnce := func(work func() error, done func(error)) { done(work()) }
	return newDeskWithJobs(t, change, atOnce, atOnce)
}

func newDeskWithJobs(t *testing.T, change func(*tnc.Settings, *cli.View), queued, unqueued jobRunner) *desk {
	t.Helper()
	address, ports := freeAddress(t)
	config := sim.Config{
		Path: channel.Conditions{Noise: 1e-3, Offset: 20},
		A:    tnc.DefaultSettings(),
		B:    tnc.DefaultSettings(),
	}
	config.A.MyCall, config.A.HostPort, config.B.MyCall = sim.DemoCall, tnc.Port(address.Port()), sim.PracticeCall
	view := cli.View{Ports: ports, File: tnc.SettingsFile(filepath.Join(t.TempDir(), "heaviside.ini"))}
	if change != nil {
		change(&config.A, &view)
	}
	pair := sim.NewPair(config)
	sim.Practise(pair.B)
	d := &desk{t: t, live: pair.Live(), quit: make(chan struct{})}

	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	t.Cleanup(func() { stop(); running.Wait() })
	running.Go(func() { d.live.Run(ctx, 0) })
	view.Loop, view.Hub = d.live.A, hostapi.NewHub(d.live.A, hostapi.Hooks{Quit: func() { close(d.quit) }})
	running.Go(func() { ports.Serve(view.Hub) })
	d.panel = newPanel(test.NewTempApp(t), view, queued, unqueued)
	d.client = d.panel.client
	d.dialogs = d.panel.dialogs
	d.sheets.inventory.listHamlib = func() ([]rig.HamlibRadio, error) { return nil, rig.ErrNoHamlib }
	d.sheets.inventory.listPorts = func() ([]rig.Port, error) { return nil, nil }
	d.reveal(true)
	d.tick()
	return d
}

// tick moves the air on by a tenth of a second, and draws.
func (d *desk) tick() {
	for range 5 {
		d.live.Step()
	}
	if d.feed.fetch() {
		d.draw()
	}
}

func (d *desk) until(what string, done func() bool) {
	d.t.Helper()
	for range 900 {
		d.tick()
		if done() {
			return
		}
	}
	d.t.Fatalf("not within 90 s: %s; the console says\n%s", what, d.console.transcript.String())
}

func (d *desk) untilSaid(text string) {
	d.t.Helper()
	d.until(text, func() bool { return strings.Contains(d.console.transcript.String(), text) })
}

// visible returns the widgets of a type on the topmost layer of the window.
func visible[W fyne.CanvasObject](d *desk) (found []W) {
	root := d.window.Canvas().Overlays().Top()
	if root == nil {
		root = d.window.Content()
	}
	var walk func(fyne.CanvasObject)
	walk = func(object fyne.CanvasObject) {
		if !object.Visible() {
			return
		}
		if w, ok := object.(W); ok {
			found = append(found, w)
		}
		var children []fyne.CanvasObject
		switch parent := object.(type) {
		case *fyne.Container:
			children = parent.Objects
		case fyne.Widget:
			children = test.WidgetRenderer(parent).Objects()
		}
		for _, child := range children {
			walk(child)
		}
	}
	walk(root)
	return found
}

func (d *desk) press(label string) {
	d.t.Helper()
	d.tap(label)
	d.tick()
}

func (d *desk) tap(label string) {
	d.t.Helper()
	for _, button := range visible[*widget.Button](d) {
		if button.Text == label && !button.Disabled() {
			test.Tap(button)
			return
		}
	}
	d.t.Fatalf("there is no button %q to press", label)
}

// words is the text of all the labels that can be seen.
func (d *desk) words() (text string) {
	for _, label := range visible[*widget.Label](d) {
		text += label.Text + "|"
	}
	return text
}

func (d *desk) wantWords(want ...string) {
	d.t.Helper()
	for _, text := range want {
		if !strings.Contains(d.words(), text) {
			d.t.Errorf("%q is not among %q", text, d.words())
		}
	}
}

func (d *desk) menuItem(label string) *fyne.MenuItem {
	d.t.Helper()
	for _, menu := range d.window.MainMenu().Items {
		for _, item := range menu.Items {
			if item.Label == label {
				return item
			}
		}
	}
	d.t.Fatalf("there is no menu item %q", label)
	return nil
}

func (d *desk) pick(label string) {
	d.t.Helper()
	d.menuItem(label).Action()
	d.tick()
}

func (d *desk) field(name string) *field {
	d.t.Helper()
	for _, f := range d.sheet.fields {
		if f.setting.Name == name {
			return f
		}
	}
	d.t.Fatalf("the dialog has no field for %s", name)
	return nil
}

func (d *desk) saved() string {
	text, _ := os.ReadFile(string(d.view.File)) // no file is no text
	return string(text)
}

// host attaches a program, and returns a function that sends a line and waits for one that starts with reply.
func (d *desk) host() func(line, reply string) string {
	d.t.Helper()
	var conns [2]net.Conn
	for i := range conns {
		var err error
		conns[i], err = net.Dial("tcp", fmt.Sprintf("127.0.0.1:%d", int(d.settings.HostPort)+i))
		ardoptest.Must(d.t, err)
		ardoptest.Must(d.t, conns[i].SetDeadline(time.Now().Add(time.Minute)))
		d.t.Cleanup(func() { _ = conns[i].Close() })
	}
	in := bufio.NewReader(conns[0])
	return func(line, reply string) (got string) {
		d.t.Helper()
		_, err := fmt.Fprint(conns[0], line, "\r")
		for err == nil && !strings.HasPrefix(got, reply) {
			got, err = in.ReadString('\r')
		}
		ardoptest.Must(d.t, err)
		d.tick()
		return strings.TrimSpace(got)
	}
}

// pixels counts those of an object for which match holds.
func (d *desk) pixels(object fyne.CanvasObject, match func(color.RGBA) bool) (count int) {
	picture, at := d.window.Canvas().Capture(), d.app.Driver().AbsolutePositionForObject(object)
	for y := range int(object.Size().Height) {
		for x := range int(object.Size().Width) {
			if match(color.RGBAModel.Convert(picture.At(int(at.X)+x, int(at.Y)+y)).(color.RGBA)) {
				count++
			}
		}
	}
	return count
}
