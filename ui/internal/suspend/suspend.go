// Package suspend warns of what would freeze the program with the radio keyed: Ctrl-Z, the computer's
// sleep, and on Windows the end of the user's session. There it also keeps the program from being slowed.
package suspend

// Hooks are called on goroutines of this package's own.
type Hooks struct {
	// Hold is called before the program is frozen, which waits for it. resume is called afterwards.
	Hold func() (resume func())
	// Quit asks the program to end. The system waits some seconds for that.
	Quit func()
}
