package fastmode_test

import (
	"fmt"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"heaviside/protocol/ardop/link"
	"heaviside/protocol/fastmode"
)

var (
	hiddenPackage = regexp.MustCompile(`/(kennelly|outbox|carryover)\b`)
	qualifier     = regexp.MustCompile(`\b[a-z]+\.`)
)

// members is a set of the exported fields and methods of types that were released in internal packages.
type members struct {
	seen  map[reflect.Type]bool
	lines map[string]bool
}

func (m members) visit(t reflect.Type) {
	if m.seen[t] {
		return
	}
	m.seen[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array:
		m.visit(t.Elem())
	case reflect.Func:
		for in := range t.Ins() {
			m.visit(in)
		}
		for out := range t.Outs() {
			m.visit(out)
		}
	default:
		if hiddenPackage.MatchString(t.PkgPath()) {
			m.list(t)
		}
	}
}

func (m members) list(t reflect.Type) {
	add := func(name string, member reflect.Type) {
		m.lines[fmt.Sprintf("%s.%s %s", t.Name(), name, qualifier.ReplaceAllString(member.String(), ""))] = true
		m.visit(member)
	}
	for method := range reflect.PointerTo(t).Methods() {
		add(method.Name, method.Type)
	}
	if t.Kind() == reflect.Struct {
		for _, field := range reflect.VisibleFields(t) {
			if field.IsExported() {
				add(field.Name, field.Type)
			}
		}
	}
}

// apidiff does not look inside a type of an internal package, though other programs can use one that they are handed.
func TestTheInternalTypesThatWereReleasedKeepTheirMembers(t *testing.T) {
	m := members{map[reflect.Type]bool{}, map[string]bool{}}
	for _, root := range []any{
		fastmode.NewReceiver, fastmode.NewSender, fastmode.ParseControl, fastmode.Inbox{}, fastmode.Monitor{},
		(*link.Link).Outbox, (*link.Link).DueIDs,
	} {
		m.visit(reflect.TypeOf(root))
	}
	released, err := os.ReadFile("testdata/released-0.2.0.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(released)) {
		if !m.lines[strings.TrimSpace(line)] {
			t.Error("gone or changed:", line)
		}
	}
}
