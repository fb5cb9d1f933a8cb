package inifile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// checkWritable is needed since renaming over a file asks only for leave to change its folder. It holds for root too.
func checkWritable(name string) error {
	file, err := os.OpenFile(name, os.O_WRONLY, 0)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err == nil:
		defer file.Close()
		const anyWriteBit = 0o222
		about, err := file.Stat()
		if err == nil && about.Mode()&anyWriteBit != 0 {
			return nil
		}
	case !errors.Is(err, fs.ErrPermission):
		return err
	}
	return fmt.Errorf("%s is read-only", name)
}

func replaceFile(name string, content []byte) error {
	name = resolve(name)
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
	err = errors.Join(err, draft.Sync(), draft.Close())
	if err == nil {
		err = os.Rename(draft.Name(), name)
	}
	if err != nil {
		return errors.Join(err, os.Remove(draft.Name()))
	}
	return nil
}
