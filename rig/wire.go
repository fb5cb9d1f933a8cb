package rig

import (
	"bytes"
	"context"
	"io"
	"slices"
	"time"
)

// wireRoom, in bytes, is far more than any reply.
const wireRoom = 4096

// wire is a connection on which every read and write can be given up.
type wire struct {
	conn     io.ReadWriteCloser
	incoming chan []byte // closed when the connection fails
	closed   chan struct{}
	held     []byte
}

func newWire(conn io.ReadWriteCloser) *wire {
	w := &wire{conn: conn, incoming: make(chan []byte, 16), closed: make(chan struct{})}
	go func() {
		defer close(w.incoming)
		buffer := make([]byte, 256)
		for {
			n, err := conn.Read(buffer)
			if err != nil {
				return
			}
			select {
			case w.incoming <- slices.Clone(buffer[:n]):
			case <-w.closed:
				return
			}
		}
	}()
	return w
}

func (w *wire) close() {
	close(w.closed)
	_ = w.conn.Close() // it is being given up
}

// send is not cut short for keying, since half a command is worse than a late one.
func (w *wire) send(command []byte) error {
	sent := make(chan error, 1)
	go func() {
		_, err := w.conn.Write(command)
		sent <- err
	}()
	select {
	case err := <-sent:
		return err
	case <-time.After(replyTime):
		return errSilent
	}
}

// discard drops what has come so far, which cannot be the answer to what is sent next.
func (w *wire) discard() {
	w.held = nil
	for range len(w.incoming) {
		<-w.incoming
	}
}

// read returns the next message. size says how long that is, or zero if it is not yet whole.
func (w *wire) read(ctx context.Context, size func(held []byte) int) ([]byte, error) {
	for ctx.Err() == nil {
		if n := size(w.held); n > 0 {
			message := w.held[:n:n]
			w.held = w.held[n:]
			return message, nil
		}
		select {
		case more, open := <-w.incoming:
			if !open {
				return nil, errGone
			}
			excess := max(len(w.held)-wireRoom, 0)
			w.held = append(w.held[excess:], more...)
		case <-ctx.Done():
		}
	}
	return nil, context.Cause(ctx)
}

// readTo returns what comes before the next end byte.
func (w *wire) readTo(ctx context.Context, end byte) ([]byte, error) {
	message, err := w.read(ctx, func(held []byte) int { return bytes.IndexByte(held, end) + 1 })
	return message[:max(len(message)-1, 0)], err
}

func rest(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}
