//go:build safeguards

package rig

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// removal takes one safeguard out of a source file.
type removal struct{ file, code, instead string }

const guardianSource = "../internal/guardian/"

var removals = map[string]removal{
	"asking the radio":            {"unkeying.go", "if !canAsk || !stillInStep {", "if !canAsk || !stillInStep || commandErr == nil {"},
	"turning Hamlib's cache off":  {"rigctld.go", "`\\set_cache 0`", "`\\set_cache 500`"},
	"waiting out the other cache": {"unkeying.go", "radio.staleFor()", "0"},
	"repeating a failed unkeying": {"worker.go", "case !w.current.keys() && w.owesUnkeying():", "case false:"},
	"the warning":                 {"keying.go", "w.radio.noteStuck(err)", "_ = err"},
	"the lamp":                    {"../tnc/station_status.go", "status.Sending || transmitter.PTT != rig.Receiving", "status.Sending"},
	"the exit status":             {"radio.go", "r.noteStuck(errSilent)", "r.noteReceiving()"},
	"no poll while keyed":         {"worker.go", "case w.radio.ownTransmitter().PTT == Receiving:", "case true:"},
	"no retuning while keyed":     {"transmitter.go", "case t.wanted != 0:\n\t\treturn Transmitter{Transmitting, t.trouble}", "case t.wanted != 0 && t.keyedBy == Keying{}:\n\t\treturn Transmitter{Transmitting, t.trouble}\n\tcase t.wanted != 0:\n\t\treturn Transmitter{}"},
	"no key behind a late change": {"rigctld.go", "r.owner.lateChanges.mayTakeEffect()", "false"},
	"no switching by a host":      {"../tnc/change.go", "ptt == rig.MayBeKeyed && !byOperator", "false"},
	"no key behind a question":    {"rigctld.go", "\treturn r.catchUp(ctx, 0)\n}", "\treturn nil\n}"},
	"no key once it is withdrawn": {"transmitter.go", "if t.wanted != id {", "if false {"},
	"following a late key":        {"rigctld_wire.go", "case r.keyUnanswered:", "case false:"},
	"lending a late key's socket": {"guard.go", "w.lateKeys.mayTakeEffect() && w.lateKeySocket != nil", "false"},
	"lending the connection":      {"guard.go", "case canLend:", "case canLend && false:"},
	"the guardian's duty":         {"guard.go", "Post(w.machine.guardian(), o", "Post(nil, o"},
	"holding the guardian off":    {"keying.go", "outcome := w.duty.Reclaim()\n\tdefer w.duty.HoldOff()()", "outcome := guardian.NotDue"},
	"ending a hung parent":        {"guard.go", "if isHeld(err) {", "if false {"},
	"replacing the guardian":      {guardianSource + "supervisor.go", "if s.child != c {", "if true {"},
	"the new guardian's duties":   {guardianSource + "supervisor.go", "err = errors.Join(err, c.give(s.duties[id]))", "_ = id"},
	"the guardian's long tries":   {guardianSource + "keeper.go", "time.AfterFunc(LastTries,", "time.AfterFunc(10*time.Second,"},
	"the guardian's own rigctld":  {"guard.go", `if o.Hamlib.Address != "" {`, "if false {"},
	"stopping rigctld last":       {"guard.go", "return p.kill", "return func() {}"},
	"replacing a hung rigctld":    {"hamlibserver.go", "if s.tickHangWatch(p) {", "if false {"},
	"sparing a busy rigctld":      {"hangwatch.go", "if writes != h.writes {", "if false {"},
	"restarting it at once":       {"hamlibserver.go", "if !s.hasFound() || !s.mayBeKeyed() {", "if true {"},
}

var breach = regexp.MustCompile(`\d\d:\d\d\.\d+ (.*), after:`)

// The property test is worth only what it catches. This runs it with each safeguard taken out in turn.
func TestThePropertyTestMissesNoSafeguard(t *testing.T) {
	for name, r := range removals {
		t.Run(name, func(t *testing.T) {
			original, err := filepath.Abs(r.file)
			must(t, err)
			source, err := os.ReadFile(original)
			must(t, err)
			if strings.Count(string(source), r.code) != 1 {
				t.Fatalf("%s does not have %q just once", r.file, r.code)
			}
			weakened, overlay := filepath.Join(t.TempDir(), "weakened.go"), filepath.Join(t.TempDir(), "overlay.json")
			must(t, os.WriteFile(weakened, []byte(strings.Replace(string(source), r.code, r.instead, 1)), 0o600))
			plan, err := json.Marshal(map[string]map[string]string{"Replace": {original: weakened}})
			must(t, err)
			must(t, os.WriteFile(overlay, plan, 0o600))
			said, _ := exec.Command("go", "test", "-vet=off", "-overlay", overlay, "-failfast", "-run", "NeverLeftKeyed", ".", "-ordeals", "1500").CombinedOutput()
			found := breach.FindSubmatch(said)
			if found == nil {
				t.Fatalf("nothing was found wrong:\n%.1000s", said)
			}
			t.Logf("%s", found[1])
		})
	}
}
