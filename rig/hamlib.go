package rig

import (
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
var ErrNoHamlib = errors.New("rigctld is not installed. " + howToGetHamlib())

func howToGetHamlib() string {
	switch runtime.GOOS {
	case "windows":
		return "Install Hamlib from hamlib.github.io."
	case "darwin":
		return `It comes with Hamlib: "brew install hamlib".`
	default:
		return `It comes with Hamlib: on Debian, "sudo apt install libhamlib-utils".`
	}
}

// installedRigctld has, for each system, the patterns of where installers put it.
var installedRigctld = map[string][]string{
	"windows": {`C:\Program Files*\hamlib*\bin\rigctld.exe`, `C:\WSJT\wsjtx\bin\rigctld-wsjtx.exe`},
	"darwin":  {"/opt/homebrew/bin/rigctld", "/usr/local/bin/rigctld"},
}

// findRigctld also looks where installers put it, since a program that is double-clicked has a short PATH.
func findRigctld() (string, error) {
	places := []string{"rigctld", "rigctld-wsjtx"}
	for _, pattern := range installedRigctld[runtime.GOOS] {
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
		hasHeading := maker >= 0 && maker < model && model < version
		if !hasHeading {
			maker = strings.Index(line, "Mfg")
			model = strings.Index(line, "Model")
			version = strings.Index(line, "Version")
			continue
		}
		if len(line) <= version {
			continue
		}
		column := func(from, to int) string { return strings.TrimSpace(line[from:to]) }
		if m, found := hamlibModel("HAMLIB:" + column(0, maker)); found {
			radios = append(radios, HamlibRadio{Model: m, Maker: column(maker, model), Name: column(model, version)})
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
