package guardian

// "taskkill /T" ends a process with its descendants, and "taskkill /IM" all that run from files of one name.
// So the guardian is started by a launcher that ends at once, and runs from a file of its own.

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/windows"
)

const launcherName = name + "-launcher"

// detached gives a process no console, so that closing ours does not end it with us.
var detached = &syscall.SysProcAttr{CreationFlags: windows.DETACHED_PROCESS}

// launchApart falls back on our own file, since a policy may forbid programs in the user's folders.
func launchApart(orders, answers *os.File) (*os.Process, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	copied, err := ownFile(program)
	if err == nil {
		process, err := runLauncher(copied, orders, answers)
		if err == nil {
			return process, nil
		}
	}
	return runLauncher(program, orders, answers)
}

// runLauncher reads the guardian's number from the launcher's standard error.
func runLauncher(program string, orders, answers *os.File) (*os.Process, error) {
	var said strings.Builder
	launcher := &exec.Cmd{
		Path:        program,
		Args:        []string{launcherName, strconv.Itoa(os.Getpid())},
		Stdin:       orders,
		Stdout:      answers,
		Stderr:      &said,
		SysProcAttr: detached,
	}
	err := launcher.Run()
	words := strings.Fields(said.String())
	if err != nil || len(words) == 0 {
		return nil, errors.Join(err, fmt.Errorf("its launcher said %.200q", said.String()))
	}
	id, err := strconv.Atoi(words[len(words)-1]) // libraries may have printed notices before it
	if err != nil {
		return nil, err
	}
	return os.FindProcess(id)
}

// launchIfAsked is the launcher's whole life. In any other process it does nothing.
func launchIfAsked() error {
	if os.Args[0] != launcherName {
		return nil
	}
	program, err := os.Executable()
	if err != nil {
		return err
	}
	guardian := &exec.Cmd{
		Path:        program,
		Args:        append([]string{name}, os.Args[1:]...),
		Stdin:       os.Stdin,
		Stdout:      os.Stdout,
		SysProcAttr: detached,
	}
	err = guardian.Start()
	if err == nil {
		fmt.Fprintln(os.Stderr, "", guardian.Process.Pid)
		exit(nil)
	}
	return err
}

// ownFile is a copy of the program in the user's cache. It is made once for each build, and older ones are removed.
func ownFile(program string) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	about, err := os.Stat(program)
	if err != nil {
		return "", err
	}
	copies := filepath.Join(cache, "heaviside", name)
	build := fmt.Sprintf("%d-%d", about.Size(), about.ModTime().UnixNano())
	copied := filepath.Join(copies, build, name+".exe")
	_, err = os.Stat(copied)
	if err == nil {
		return copied, nil
	}
	_ = os.RemoveAll(copies) // one that is running stays
	return copied, copyFile(program, copied)
}

// copyFile leaves no partial file under the final name.
func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	err = os.MkdirAll(filepath.Dir(to), 0o700)
	if err != nil {
		return err
	}
	partial, err := os.CreateTemp(filepath.Dir(to), "partial")
	if err != nil {
		return err
	}
	_, err = io.Copy(partial, source)
	err = errors.Join(err, partial.Close())
	if err != nil {
		return err
	}
	return os.Rename(partial.Name(), to)
}
