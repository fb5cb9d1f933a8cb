//go:build lab

package lab

import (
	"bytes"
	"cmp"
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"heaviside/protocol/ardop/ardoptest"
)

// listed is what "go list" says of a package.
type listed struct {
	ImportPath, Dir   string
	GoFiles, CgoFiles []string
	Module            struct{ Main bool }
}

// checked holds the packages whose types are known.
type checked map[string]*types.Package

func (c checked) Import(path string) (*types.Package, error) {
	if path == "unsafe" {
		return types.Unsafe, nil
	}
	if p := cmp.Or(c[path], c["vendor/"+path]); p != nil {
		return p, nil
	}
	return nil, os.ErrNotExist
}

// Most of the program needs cgo, and so a cross-compiler that is too slow for CI. Its types can be checked without one.
func TestTheProgramTypeChecksForWindowsAndMacOS(t *testing.T) {
	for _, system := range []string{"windows", "darwin"} {
		list := exec.Command("go", "list", "-deps", "-json", ".")
		list.Dir, list.Env = root, append(os.Environ(), "GOOS="+system, "CGO_ENABLED=1")
		listing, err := list.Output()
		ardoptest.Must(t, err)
		files, known := token.NewFileSet(), checked{}
		for decoder := json.NewDecoder(bytes.NewReader(listing)); decoder.More(); { // each follows those that it imports
			var p listed
			ardoptest.Must(t, decoder.Decode(&p))
			var syntax []*ast.File
			for _, name := range slices.Concat(p.GoFiles, p.CgoFiles) {
				file, err := parser.ParseFile(files, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution)
				ardoptest.Must(t, err)
				syntax = append(syntax, file)
			}
			config := types.Config{
				Importer:         known,
				FakeImportC:      true,
				IgnoreFuncBodies: !p.Module.Main,
				Error: func(err error) {
					if p.Module.Main && !strings.Contains(err.Error(), "invalid type") { // C's types are not known
						t.Errorf("for %s: %v", system, err)
					}
				},
			}
			known[p.ImportPath], _ = config.Check(p.ImportPath, files, syntax, nil) // its errors have been reported
		}
		if known["heaviside"] == nil {
			t.Errorf("the program is not among the %d packages for %s", len(known), system)
		}
	}
}
