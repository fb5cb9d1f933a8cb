package guardian

import (
	"io"
	"time"
)

// Handle is an open file or socket that is lent to the guardian for as long as a duty lasts.
type Handle uintptr

// NoHandle is none.
const NoHandle = ^Handle(0)

// Lender calls use with a handle, unless that has been closed. A nil one lends nothing.
type Lender func(use func(Handle))

// Child is a running guardian, as its parent sees it.
type Child interface {
	io.ReadWriter
	// Lend readies a handle to go with the next write, and describes it. It returns nil if it cannot.
	Lend(Handle) []byte
	// CloseWrite tells the guardian that its parent has finished.
	CloseWrite() error
	Kill()
	// Wait frees what is left of a guardian that has ended.
	Wait()
}

// Parent is the program, as its guardian sees it.
type Parent interface {
	io.ReadWriter
	// Borrow takes the handle that Child.Lend has described.
	Borrow(description []byte) Handle
	GiveBack(Handle)
	Kill()
	// Gone is called once, when the parent has ended.
	Gone()
}

type dutyID uint64

type verb int

const (
	post verb = iota
	postpone
	reclaim
	release
	ping
)

// order goes from the parent to the guardian.
type order struct {
	Verb     verb
	Duty     dutyID
	Action   string
	Detail   []byte
	Deadline time.Time // zero for a clean-up
	Loan     []byte    // nil for none
}

// answer is the guardian's reply to reclaim, or with no duty to ping.
type answer struct {
	Duty dutyID
	Done bool
}
