package inifile

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/gofrs/flock"
)

// Lock keeps other programs from changing a file between our reading it and our replacing it. It gives up after
// some seconds, or where the file system has no locks, since a change is then better made than lost.
func Lock(name string) (unlock func()) {
	const patience = 3 * time.Second
	const retryEvery = 5 * time.Millisecond
	name = resolve(name)
	_ = os.MkdirAll(filepath.Dir(name), 0o700) // writing the file will report that
	// The file itself is replaced, so it cannot carry the lock. Its folder can, but not on Windows.
	lock := flock.New(filepath.Dir(name), flock.SetFlag(os.O_RDONLY))
	if runtime.GOOS == "windows" {
		lock = flock.New(name + ".lock")
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	_, _ = lock.TryLockContext(ctx, retryEvery)
	return func() { _ = lock.Close() } // nothing was written to it
}

// Claim marks a file as in use until release is called, or the program ends.
// shared says that another program has claimed it.
func Claim(name string) (release func(), shared bool) {
	name = resolve(name)
	mark := flock.New(filepath.Join(filepath.Dir(name), "."+filepath.Base(name)+".in-use"))
	taken, err := mark.TryLock()
	if !taken {
		return func() {}, err == nil // a folder that we cannot write to takes no changes either
	}
	release = func() { // a mark that is left behind does no harm
		_ = mark.Close()
		_ = os.Remove(mark.Path())
	}
	return release, false
}

func resolve(name string) string {
	target, err := filepath.EvalSymlinks(name)
	if err != nil {
		return name
	}
	return target
}
