//go:build !nogui

package ui

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"heaviside/protocol"
	"heaviside/protocol/ardop/ardoptest"
	"heaviside/rig"
	"heaviside/rig/rigtest"
	"heaviside/tnc"
	"heaviside/ui/cli"
)

// icom plays an IC-7300 on a TCP port. Its ALC begins to move at a drive of 12%.
type icom struct {
	port          rig.Port
	opened, keyed atomic.Bool
	keyings, swr  atomic.Int32 // the meter's count
	drive         func() float64
}

func newIcom(t *testing.T) *icom {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	ardoptest.Must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	r := &icom{
		port: rig.Port{
			Name:        "TCP:" + listener.Addr().String(),
			Short:       "ttyUSB0",
			Description: "Silicon Labs CP2102 USB to UART Bridge Controller IC-7300 03001234",
		},
	}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			r.opened.Store(true)
			go func() {
				for in := bufio.NewReader(conn); ; {
					frame, err := in.ReadBytes(0xFD)
					if err != nil {
						return
					}
					reply, _ := hex.DecodeString(
						"fefee094" + r.answer(hex.EncodeToString(frame[4:len(frame)-1])) + "fd",
					)
					_, _ = conn.Write(reply)
				}
			}()
		}
	}()
	return r
}

func (r *icom) answer(command string) string {
	count := func(whileKeyed float64) string {
		if !r.keyed.Load() {
			return command + "0000"
		}
		return fmt.Sprintf("%s%04.0f", command, min(max(whileKeyed, 0), 255))
	}
	switch command {
	case "03":
		return "030015100700"
	case "1c0001":
		r.keyings.Add(1)
		fallthrough
	case "1c0000":
		r.keyed.Store(command == "1c0001")
	case "1511":
		return count(100)
	case "1512":
		return count(float64(r.swr.Load()))
	case "1513":
		return count(600 * (r.drive()/0.12 - 1))
	}
	return "fb"
}

// withIcom is a first run with that radio plugged in, beside something else's port.
func withIcom(t *testing.T) (d *desk, radio, other *icom) {
	radio, other = newIcom(t), newIcom(t)
	other.port.Description, other.port.Short = "u-blox GNSS receiver", "ttyACM0"
	d = newDesk(t, func(s *tnc.Settings, view *cli.View) { s.MyCall, view.FirstRun = protocol.CallSign{}, true })
	d.sheets.inventory.listPorts = func() ([]rig.Port, error) { return []rig.Port{other.port, radio.port}, nil }
	radio.drive = func() (level float64) { // as the transmitter has it
		d.live.A.Do(func(s *tnc.Station) { level = float64(s.Status().Drive) / 100 })
		return level
	}
	d.showFirstSteps()
	d.field("MYCALL").entry.SetText("n0call")
	d.press("Next")
	return d, radio, other
}

// slowly lets the radio, which keeps to the wall clock, keep up with the air.
func (d *desk) slowly(words string) {
	d.t.Helper()
	d.until(words, func() bool {
		time.Sleep(15 * time.Millisecond)
		return strings.Contains(d.words(), words)
	})
}

func (d *desk) pickItem(search string) {
	visible[*widget.Entry](d)[0].SetText(search)
	visible[*widget.List](d)[0].Select(0)
	d.tick()
}

func (d *desk) offered(label string) func() bool {
	return func() bool {
		time.Sleep(5 * time.Millisecond)
		return slices.ContainsFunc(visible[*widget.Button](d), func(b *widget.Button) bool {
			return b.Text == label && !b.Disabled()
		})
	}
}

func TestAnIC7300GoesFromTheFirstRunToTheAir(t *testing.T) {
	d, radio, other := withIcom(t)
	d.wantWords("Icom IC-7300|Plugged in", "Hamlib")
	d.pickItem("")
	d.wantWords("DATA MOD: USB")
	if radio.opened.Load() ||
		visible[*widget.Select](d)[0].Selected != "Silicon Labs CP2102 IC-7300 03001234 (ttyUSB0)" {
		t.Fatalf("%q is proposed, and it was opened unasked: %v",
			visible[*widget.Select](d)[0].Selected, radio.opened.Load())
	}
	d.press("Connect")
	d.slowly("Its dial is at 7101.500 kHz")
	d.press("Next")
	d.wantWords("The radio's audio is arriving",
		"It answers, on 7101.500 kHz", "None is attached yet", fmt.Sprintf(`"addr": "%v"`, d.settings.Host()))
	if radio.keyings.Load() != 0 || other.opened.Load() {
		t.Fatal("it has transmitted unasked, or opened another port")
	}
	d.press("Test keying")
	d.slowly("The radio has taken the command")
	d.until("the test's end", func() bool { time.Sleep(10 * time.Millisecond); return !radio.keyed.Load() })
	d.press("Set the level")
	d.until("the meters", d.offered("Set it for me"))
	d.press("Set it for me")
	d.slowly("just below where the ALC begins to move")
	d.until("the radio to be unkeyed", func() bool { time.Sleep(5 * time.Millisecond); return !d.status.Keyed })
	d.press("Done")
	d.host()("STATE", "STATE")
	d.wantWords("It is set to 12%", "One is attached", "The radio has taken the command")
	d.press("Copy")
	d.press("Finish")
	want := "MYCALL = N0CALL\nRADIOHANDSHAKE = FALSE\nRADIOMODEL = IC-7300\nRADIOCTRLPORT = " + radio.port.Name + "\nRADIOPTT = CAT\nDRIVELEVEL = 12\n"
	if got := d.saved(); !strings.HasSuffix(got, want) || d.status.Keyed ||
		!json.Valid([]byte("{"+d.app.Clipboard().Content()+"}")) {
		t.Errorf("the file holds %q, and the clipboard %q", got, d.app.Clipboard().Content())
	}
}

func TestTheSearchForTheDriveStopsOnAHighSWROrAnAbort(t *testing.T) {
	d, radio, _ := withIcom(t)
	d.pickItem("ic7300")
	d.press("Next")
	d.press("Set the level")
	for words, stop := range map[string]func(){
		"The SWR is 3.0":            func() { radio.swr.Store(120) },
		"The level is as it was":    func() { d.press("Stop") },
		"The test has been stopped": func() { d.command("ABORT") }, // as a host would
	} {
		radio.swr.Store(0)
		d.until("the meters", d.offered("Set it for me"))
		d.press("Set it for me")
		d.until("the tones", func() bool { time.Sleep(5 * time.Millisecond); return radio.keyed.Load() })
		stop()
		d.slowly(words)
		d.until("the radio to be unkeyed", func() bool { time.Sleep(5 * time.Millisecond); return !d.status.Keyed })
		if radio.keyed.Load() || d.status.Drive != 100 || strings.Contains(d.saved(), "DRIVELEVEL") {
			t.Errorf("%s: the drive is %d", words, d.status.Drive)
		}
	}
}

func TestOnlyWhatAppliesFollowsFromAnInterface(t *testing.T) {
	d, _, other := withIcom(t)
	d.pickItem("signalink")
	d.wantWords("DLY")
	if len(visible[*widget.Select](d)) != 2 || d.offered("Connect")() || d.offered("More settings")() {
		t.Errorf("it asks for more than the sound devices: %s", d.words())
	}
	d.press("Next")
	d.press("Test keying")
	if d.status.Sent != "IDFrame" || strings.Contains(d.words(), "|Radio|") ||
		!strings.HasSuffix(d.saved(), "RADIOPTT = VOX\n") {
		t.Errorf("it sent %q, and the file holds %q", d.status.Sent, d.saved())
	}
	d.press("Abort transmission")
	d.pick("Choose the radio")
	d.pickItem("digirig mob")
	d.press("Next")
	if !strings.HasSuffix(d.saved(), "RADIOPTT = RTS:"+other.port.Name+"\n") {
		t.Errorf("the file holds %q", d.saved())
	}
}

func TestARunningRigctldIsReachedAtAnAddressThatIsTyped(t *testing.T) {
	d, server := newDesk(t, nil), rigtest.NewServer(t)
	d.pick("Choose the radio")
	d.pickItem("rigctld")
	visible[*widget.Select](d)[0].SetSelected(somethingElse)
	test.Type(d.window.Canvas().Focused(), server.Address)
	d.press("Connect")
	d.slowly("Its dial is at 14105.000 kHz")
	d.press("Next")
	d.press("Test keying")
	d.until("the radio to be unkeyed", func() bool {
		time.Sleep(10 * time.Millisecond) // the second that it is keyed for is by the wall clock
		return slices.Equal(server.Told(), []string{"T 3", "T 0"})
	})
	d.pick("Its connection")
	d.wantWords("Its dial is at 14105.000 kHz")
}

func TestWithoutHamlibTheListSaysHowToGetIt(t *testing.T) {
	d := newDesk(t, nil)
	d.pick("Choose the radio")
	d.wantWords("rigctld is not installed", "Digirig")
}

func (d *desk) untilWords(words string) {
	d.t.Helper()
	d.until(words, func() bool { return strings.Contains(d.words(), words) })
}
