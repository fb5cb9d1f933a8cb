//go:build safeguards

package rig

import (
	"cmp"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// edit weakens a source file. A safeguard that is doubled takes two.
type edit struct{ file, code, instead string }

const guardianSource = "internal/guardian/"

var removals = map[string][]edit{
	"asking the radio": {
		{"unkeying.go", "if !canAsk || !stillInStep {", "if !canAsk || !stillInStep || commandErr == nil {"},
	},
	"turning Hamlib's cache off":  {{"rigctld.go", "`\\set_cache 0`", "`\\set_cache 500`"}},
	"waiting out the other cache": {{"unkeying.go", "radio.staleFor()", "0"}},
	"repeating a failed unkeying": {{"worker.go", "case !w.current.keys() && w.owesUnkeying():", "case false:"}},
	"the warning":                 {{"keying.go", "w.radio.noteStuck(err)", "_ = err"}},
	"the lamp": {
		{"../tnc/station_status.go", "transmitter.PTT != rig.Receiving", "transmitter.PTT == rig.Transmitting"},
	},
	"the exit status": {{"radio.go", "r.noteStuck(errSilent)", "r.noteReceiving()"}},
	"no poll while keyed": {
		{"worker.go", "case w.radio.ownTransmitter().PTT == Receiving:", "case true:"},
		{
			"worker.go",
			"if w.current.keys() {\n\t\tdue",
			"if w.current.keys() && w.current.until.Before(due) {\n\t\tdue",
		},
	},
	"no retuning while keyed": {
		{"transmitter.go", "case Transmitting:\n\t\treturn errTransmitting", "case Transmitting:\n\t\treturn nil"},
		{"worker.go", "j.whileKeyed && !mustReopenKeyer", "true || !mustReopenKeyer"},
	},
	"no key behind a late change": {{"rigctld.go", "r.owner.lateChanges.mayTakeEffect()", "false"}},
	"no switching by a host":      {{"../tnc/change.go", "ptt == rig.MayBeKeyed && !byOperator", "false"}},
	"no key behind a question":    {{"rigctld.go", "\treturn r.catchUp(ctx, 0)\n}", "\treturn nil\n}"}},
	"no key once it is withdrawn": {
		{"transmitter.go", "if t.wanted != id {", "if false {"},
		{"worker.go", "if len(w.orders) > 0 {", "if false {"},
	},
	"following a late key":        {{"rigctld_wire.go", "case r.keyUnanswered:", "case false:"}},
	"lending a late key's socket": {{"guard.go", "w.lateKeys.mayTakeEffect() && w.lateKeySocket != nil", "false"}},
	"lending the connection":      {{"guard.go", "case canLend:", "case canLend && false:"}},
	"the guardian's duty":         {{"guard.go", "Post(w.machine.guardian(), o", "Post(nil, o"}},
	"holding the guardian off": {
		{
			"keying.go",
			"outcome := w.duty.Reclaim()\n\tresume := w.duty.HoldOff()\n\tdefer resume()",
			"outcome := guardian.NotDue",
		},
	},
	"ending a hung parent": {{"guard.go", "if isHeld(err) {", "if false {"}},
	"replacing the guardian": {
		{guardianSource + "supervisor.go", "if s.child != nil || s.dismissed {", "if s.watching {"},
	},
	"the new guardian's duties": {
		{guardianSource + "supervisor.go", "err = errors.Join(err, c.give(s.duties[id]))", "_ = id"},
	},
	"the guardian's long tries": {
		{guardianSource + "keeper.go", "time.AfterFunc(LastTries,", "time.AfterFunc(10*time.Second,"},
	},
	"the guardian's own rigctld": {{"guard.go", `if o.Hamlib.Address != "" {`, "if false {"}},
	"stopping rigctld last":      {{"guard.go", "return p.kill", "return func() {}"}},
	"replacing a hung rigctld":   {{"hamlibserver.go", "if s.tickHangWatch(p) {", "if false {"}},
	"sparing a busy rigctld":     {{"hangwatch.go", "if writes != h.writes {", "if false {"}},
	"restarting it at once":      {{"hamlibserver.go", "if !s.hasFound() || !s.mayBeKeyed() {", "if true {"}},
}

var breach = regexp.MustCompile(`\d\d:\d\d\.\d+ (.*), after:`)

// The property test is worth only what it catches. This runs it with each safeguard taken out in turn.
func TestThePropertyTestMissesNoSafeguard(t *testing.T) {
	for name, edits := range removals {
		t.Run(name, func(t *testing.T) {
			overlay := overlayOf(t, edits)
			said, _ := exec.Command("go", "test", "-vet=off", "-overlay", overlay, "-failfast", "-parallel", "8",
				"-run", "NeverLeftKeyed", ".", "-ordeals", "500").CombinedOutput()
			found := breach.FindSubmatch(said)
			if found == nil {
				t.Fatalf("nothing was found wrong:\n%.1000s", said)
			}
			t.Logf("%s", found[1])
		})
	}
}

// overlayOf returns a file that has go build put weakened sources in the place of ours.
func overlayOf(t *testing.T, edits []edit) string {
	t.Helper()
	folder, replaced := t.TempDir(), map[string]string{}
	for _, e := range edits {
		original, err := filepath.Abs(e.file)
		must(t, err)
		source, err := os.ReadFile(cmp.Or(replaced[original], original))
		must(t, err)
		if strings.Count(string(source), e.code) != 1 {
			t.Fatalf("%s does not have %q just once", e.file, e.code)
		}
		replaced[original] = filepath.Join(folder, filepath.Base(original))
		must(t, os.WriteFile(replaced[original], []byte(strings.Replace(string(source), e.code, e.instead, 1)), 0o600))
	}
	plan, err := json.Marshal(map[string]map[string]string{"Replace": replaced})
	must(t, err)
	overlay := filepath.Join(folder, "overlay.json")
	must(t, os.WriteFile(overlay, plan, 0o600))
	return overlay
}
