package webpanel

import (
	"context"
	"net"
	"net/netip"
	"sync"

	"heaviside/tnc"
)

// quota is a counting semaphore that never waits.
type quota chan struct{}

func (q quota) take() (taken bool) {
	select {
	case q <- struct{}{}:
		return true
	default:
		return false
	}
}

func (q quota) release() { <-q }

// gate limits the connections. Computers outside the allow-list have a few of their own, on which to be told
// why they are refused, so that they cannot crowd out the operator.
type gate struct {
	net.Listener
	allowed            tnc.Networks
	friends, strangers quota
}

func newGate(listener net.Listener, allowed tnc.Networks) *gate {
	const mostStrangers = 4
	return &gate{
		Listener:  listener,
		allowed:   allowed,
		friends:   make(quota, mostConnections),
		strangers: make(quota, mostStrangers),
	}
}

type connection struct {
	net.Conn
	stranger bool
	release  func()
}

func (c *connection) Close() error {
	c.release()
	return c.Conn.Close()
}

func addressOf(end net.Addr) netip.Addr { return end.(*net.TCPAddr).AddrPort().Addr() }

func (g *gate) Accept() (net.Conn, error) {
	for {
		conn, err := g.Listener.Accept()
		if err != nil {
			return nil, err
		}
		share := g.friends
		stranger := !g.allowed.Admit(addressOf(conn.RemoteAddr()), addressOf(conn.LocalAddr()))
		if stranger {
			share = g.strangers
		}
		if taken := share.take(); !taken {
			conn.Close()
			continue
		}
		if tcp, isTCP := conn.(*net.TCPConn); isTCP {
			// With the system's megabytes, a slow browser would be shown the past. With this it skips rows.
			const aFewSeconds = 32 << 10 // bytes
			_ = tcp.SetWriteBuffer(aFewSeconds)
		}
		return &connection{conn, stranger, sync.OnceFunc(share.release)}, nil
	}
}

type strangerKey struct{}

func markStranger(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, strangerKey{}, conn.(*connection).stranger)
}

// isStranger holds too for a connection that was never marked.
func isStranger(ctx context.Context) bool {
	stranger, marked := ctx.Value(strangerKey{}).(bool)
	return stranger || !marked
}
