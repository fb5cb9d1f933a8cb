//go:build !windows

package cli

// JoinConsole has nothing to do: only Windows keeps a program with a window from its console.
func JoinConsole(func()) {}
