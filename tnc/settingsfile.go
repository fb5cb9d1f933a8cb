package tnc

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// SettingsFile is the path of an INI file whose keys are the settings' names, in any section and letter case.
type SettingsFile string

const (
	// formatKey holds the version of the file's format. A file without it is of format 1.
	formatKey     = "FORMAT"
	currentFormat = 1
	// largestSettingsFile is far beyond any real one.
	largestSettingsFile = 1 << 20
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
	doc, err := f.read()
	if errors.Is(err, fs.ErrNotExist) {
		doc, err = newDocument(), nil
	}
	if err == nil {
		err = doc.set(name, value)
	}
	if err != nil {
		return err
	}
	raw, err := doc.encoding.NewEncoder().String(strings.Join(doc.lines, ""))
	if err != nil {
		return err
	}
	return replaceFile(string(f), []byte(doc.mark+raw))
}

func (f SettingsFile) read() (*document, error) {
	file, err := os.Open(string(f))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, largestSettingsFile+1))
	if err != nil {
		return nil, err
	}
	doc, err := parseDocument(raw)
	if err != nil {
		return nil, fmt.Errorf("cannot read the settings in %s: %w", f, err)
	}
	return doc, nil
}

// checkWritable is needed since renaming over a file asks only for leave to change its folder. It holds for root too.
func checkWritable(name string) error {
	file, err := os.OpenFile(name, os.O_WRONLY, 0)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err == nil:
		defer file.Close()
		if about, err := file.Stat(); err == nil && about.Mode()&0o222 != 0 {
			return nil
		}
	case !errors.Is(err, fs.ErrPermission):
		return err
	}
	return fmt.Errorf("%s is read-only", name)
}

func replaceFile(name string, content []byte) error {
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}
	if err := checkWritable(name); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return err
	}
	draft, err := os.CreateTemp(filepath.Dir(name), filepath.Base(name)+".*")
	if err != nil {
		return err
	}
	if old, err := os.Stat(name); err == nil {
		_ = draft.Chmod(old.Mode()) // some file systems have no modes
	}
	_, err = draft.Write(content)
	if err = errors.Join(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), name)
	}
	if err != nil {
		return errors.Join(err, os.Remove(draft.Name()))
	}
	return nil
}
