package tnc

import (
	"errors"
	"io/fs"

	"heaviside/tnc/internal/inifile"
)

// SettingsFile is the path of an INI file whose keys are the settings' names, in any section and letter case.
type SettingsFile string

const (
	// formatKey holds the version of the file's format. A file without it is of format 1.
	formatKey     = "FORMAT"
	currentFormat = 1
)

// Load applies the file to settings. Each line that it cannot use is reported in problems, and the rest still apply.
// If such a line may have been meant to limit the transmitter, transmitting is turned off.
func (f SettingsFile) Load(settings *Settings) (problems []error, err error) {
	doc, err := f.read()
	if err != nil {
		return nil, err
	}
	return doc.apply(settings), nil
}

// Save changes one key, and leaves every other byte of the file as it is.
// The file is replaced in one step, so that a crash leaves either the old one or the new.
func (f SettingsFile) Save(name, value string) error {
	return f.SaveAll(Assignment{Setting{Name: name}, value})
}

// SaveAll is Save for several keys at once. It loses no change that another copy of the program makes meanwhile.
func (f SettingsFile) SaveAll(assignments ...Assignment) error {
	unlock := inifile.Lock(string(f))
	defer unlock()
	doc, err := f.read()
	if errors.Is(err, fs.ErrNotExist) {
		doc = document{inifile.New("; Heaviside's settings. The keys are the names of the host commands.")}
		err = nil
	}
	for _, a := range assignments {
		if err == nil {
			err = doc.set(a.Setting.Name, a.Value)
		}
	}
	if err != nil {
		return err
	}
	return doc.Write(string(f))
}

// Claim marks the file as this station's until release is called. shared says that another is running on it.
func (f SettingsFile) Claim() (release func(), shared bool) {
	if f == "" {
		return func() {}, false
	}
	return inifile.Claim(string(f))
}

func (f SettingsFile) read() (document, error) {
	text, err := inifile.Read(string(f))
	return document{text}, err
}
