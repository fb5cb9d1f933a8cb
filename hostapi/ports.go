package hostapi

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"

	"heaviside/hostapi/internal/tcphost"
	"heaviside/tnc"
)

// Ports are the two listening sockets of the TCP interface: commands on one port, data on the next.
type Ports struct {
	mu        sync.Mutex
	address   netip.AddrPort
	listeners []net.Listener
	server    *tcphost.Server // nil unless serving
}

// Listen opens the ports at address and the one above it.
func Listen(address netip.AddrPort) (*Ports, error) {
	p := &Ports{}
	if err := p.open(address); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Ports) open(address netip.AddrPort) error {
	for i := range uint16(2) {
		at := netip.AddrPortFrom(address.Addr(), address.Port()+i)
		listener, err := net.Listen(networkOf(at), at.String())
		if err != nil {
			p.shut()
			return fmt.Errorf("cannot listen on %v (is another TNC running?): %w", at, errors.Unwrap(err))
		}
		p.listeners = append(p.listeners, listener)
	}
	p.address = address
	p.accept()
	return nil
}

// networkOf keeps an IPv4 address to IPv4.
// Under "tcp", 0.0.0.0 would take IPv6 too, which the allow-list then turns away.
func networkOf(address netip.AddrPort) string {
	if address.Addr().Is4() {
		return "tcp4"
	}
	return "tcp"
}

func (p *Ports) accept() {
	if p.server == nil || p.listeners == nil {
		return
	}
	p.server.Start(p.listeners[0], p.listeners[1])
	log := p.server.Hub.Loop.Log()
	log.Info("listening for hosts", "commands", p.address, "data", p.address.Port()+1)
	if !p.address.Addr().IsLoopback() {
		log.Warn("listening beyond this computer: whoever HOSTALLOW lets in can key the transmitter",
			"address", p.address)
	}
}

func (p *Ports) shut() {
	for _, listener := range p.listeners {
		_ = listener.Close() // it takes no more hosts either way
	}
	p.listeners = nil
}

// Move listens somewhere else, or if it cannot, where it did. Hosts that are attached stay so.
func (p *Ports) Move(address netip.AddrPort) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if address == p.address {
		return nil
	}
	p.shut() // the new ports may overlap the old
	if err := p.open(address); err != nil {
		return errors.Join(err, p.open(p.address))
	}
	return nil
}

func (p *Ports) follow(from, to *tnc.Settings) error {
	if from.Host() == to.Host() {
		return nil
	}
	return p.Move(to.Host())
}

// Close stops listening.
func (p *Ports) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.server = nil
	p.shut()
}

// Serve takes hosts, wherever the settings move the ports, until the hub's station stops,
// and returns when they have had its last words.
func (p *Ports) Serve(hub *Hub) {
	server := tcphost.NewServer(hub.core)
	p.mu.Lock()
	p.server = server
	p.accept()
	p.mu.Unlock()
	unbind := hub.core.Loop.Bind(p.follow)
	defer unbind()
	<-hub.core.Loop.Done()
	p.Close()
	server.Wait()
}
