package rig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"time"
)

// HamlibRadio is one that the installed Hamlib knows.
type HamlibRadio struct {
	Model       *Model
	Maker, Name string
}

// ErrNoHamlib says how to get it.
var ErrNoHamlib = errors.New("rigctld is not installed. " + cmp.Or(map[string]string{
	"windows": "Install Hamlib from hamlib.github.io.", "darwin": `It comes with Hamlib: "brew install hamlib".`,
}[runtime.GOOS], `It comes with Hamlib: on Debian, "sudo apt install libhamlib-utils".`))

// findRigctld also looks where installers put it, since a program that is double-clicked has a short PATH.
func findRigctld() (string, error) {
	places := []string{"rigctld", "rigctld-wsjtx"}
	for _, pattern := range map[string][]string{
		"windows": {`C:\Program Files*\hamlib*\bin\rigctld.exe`, `C:\WSJT\wsjtx\bin\rigctld-wsjtx.exe`},
		"darwin":  {"/opt/homebrew/bin/rigctld", "/usr/local/bin/rigctld"},
	}[runtime.GOOS] {
		found, _ := filepath.Glob(pattern) // the patterns are valid
		places = append(places, found...)
	}
	for _, place := range places {
		if program, err := exec.LookPath(place); err == nil {
			return program, nil
		}
	}
	return "", ErrNoHamlib
}

// HamlibRadios asks rigctld for its list. That opens no port.
func HamlibRadios() ([]HamlibRadio, error) {
	program, err := findRigctld()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	command := exec.CommandContext(ctx, program, "--list")
	keepApart(command)
	list, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("rigctld does not list its radios: %w", err)
	}
	return parseHamlibList(string(list)), nil
}

// parseHamlibList goes by the heading's columns, since names hold spaces and may fill theirs.
func parseHamlibList(list string) (radios []HamlibRadio) {
	maker := -1
	model := -1
	version := -1
	for line := range strings.Lines(list) {
		if maker < 0 || model <= maker || version <= model {
			maker = strings.Index(line, "Mfg")
			model = strings.Index(line, "Model")
			version = strings.Index(line, "Version")
		} else if len(line) > version {
			if m, found := hamlibModel("HAMLIB:" + strings.TrimSpace(line[:maker])); found {
				radios = append(radios,
					HamlibRadio{m, strings.TrimSpace(line[maker:model]), strings.TrimSpace(line[model:version])})
			}
		}
	}
	return radios
}

var (
	hamlibName = regexp.MustCompile(`^(?i:HAMLIB):([1-9]\d{0,4})$`)
	// hamlibModels gives each number one Model, since configurations are compared by its address.
	hamlibModels sync.Map
)

func hamlibModel(name string) (*Model, bool) {
	parts := hamlibName.FindStringSubmatch(name)
	if parts == nil {
		return nil, false
	}
	number, _ := strconv.Atoi(parts[1]) // the pattern has checked it
	m, _ := hamlibModels.LoadOrStore(number, &Model{Name: "HAMLIB:" + parts[1], hamlib: hamlibNumber(number)})
	return m.(*Model), true
}
