package guardian

import (
	"io"
	"sync"
	"time"
)

// lookTime is the longest that a read of a borrowed handle waits at a stretch.
const lookTime = 10 * time.Millisecond

// Borrowed reads and writes a handle that the parent has too.
type Borrowed struct {
	handle Handle

	mu     sync.Mutex // held during each wait, so that Close leaves no read to take the parent's replies
	closed bool
}

// Socket makes a borrowed socket usable. On Unix it serves for a serial port as well.
func (h Handle) Socket() *Borrowed { return &Borrowed{handle: h} }

func (b *Borrowed) Read(into []byte) (n int, err error) {
	for n == 0 && err == nil {
		n, err = b.readSoon(into)
	}
	return n, err
}

func (b *Borrowed) readSoon(into []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed {
		return 0, io.EOF
	}
	return b.handle.readWithin(lookTime, into)
}

func (b *Borrowed) Write(p []byte) (int, error) { return b.handle.write(p) }

// CloseWrite ends the stream for the parent too.
func (b *Borrowed) CloseWrite() error { return b.handle.closeWrite() }

// Close leaves the handle itself to the guardian, which gives it back.
func (b *Borrowed) Close() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closed = true
	return nil
}
