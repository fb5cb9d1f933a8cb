package hub

import (
	"encoding/binary"
	"net"
	"net/netip"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The structures of sock_diag(7).
type (
	diagSocketID struct {
		SourcePort, DestinationPort [2]byte
		Source, Destination         [16]byte
		Interface                   uint32
		Cookie                      [2]uint32
	}
	diagRequest struct {
		Header                          unix.NlMsghdr
		Family, Protocol, Extensions, _ uint8
		States                          uint32
		ID                              diagSocketID
	}
	diagReply struct {
		Header                              unix.NlMsghdr
		Family, State, Timer, Retransmits   uint8
		ID                                  diagSocketID
		Expires, Unread, Unsent, User, Node uint32
	}
)

// diagInfo is the attribute that holds a tcp_info.
const diagInfo = 2

// bytesReadByPeer asks the kernel about the other end of a connection, which it knows if that is on this computer.
func bytesReadByPeer(conn *net.TCPConn) (count int64, seen bool) {
	peer := conn.RemoteAddr().(*net.TCPAddr).AddrPort()
	local := conn.LocalAddr().(*net.TCPAddr).AddrPort()
	request := newDiagRequest(peer, local)
	answer, err := askKernel(request)
	if err != nil {
		return 0, false
	}
	var reply diagReply
	size, err := binary.Decode(answer, binary.NativeEndian, &reply)
	if err != nil || reply.Header.Type != unix.SOCK_DIAG_BY_FAMILY {
		return 0, false
	}
	// Without the connection, the kernel may describe a listener on that port.
	isOtherSocket := reply.ID.DestinationPort != request.ID.DestinationPort
	closedByHost := reply.Node == 0
	if isOtherSocket || closedByHost {
		return 0, false
	}
	const receivedAt = unsafe.Offsetof(unix.TCPInfo{}.Bytes_received)
	info := findAttribute(answer[size:], diagInfo)
	if len(info) < int(receivedAt)+8 {
		return 0, false
	}
	received := int64(binary.NativeEndian.Uint64(info[receivedAt:]))
	return received - int64(reply.Unread), true
}

func newDiagRequest(source, destination netip.AddrPort) diagRequest {
	const all = ^uint32(0)
	r := diagRequest{Family: unix.AF_INET6, Protocol: unix.IPPROTO_TCP, Extensions: 1 << (diagInfo - 1), States: all}
	r.Header = unix.NlMsghdr{Len: uint32(binary.Size(r)), Type: unix.SOCK_DIAG_BY_FAMILY, Flags: unix.NLM_F_REQUEST}
	if source.Addr().Unmap().Is4() {
		r.Family = unix.AF_INET
	}
	r.ID.Cookie = [2]uint32{all, all}
	binary.BigEndian.PutUint16(r.ID.SourcePort[:], source.Port())
	binary.BigEndian.PutUint16(r.ID.DestinationPort[:], destination.Port())
	copy(r.ID.Source[:], source.Addr().Unmap().AsSlice())
	copy(r.ID.Destination[:], destination.Addr().Unmap().AsSlice())
	return r
}

// askKernel need not wait, since the answer is made as the question is sent.
func askKernel(request diagRequest) ([]byte, error) {
	const socketType = unix.SOCK_DGRAM | unix.SOCK_CLOEXEC | unix.SOCK_NONBLOCK
	fd, err := unix.Socket(unix.AF_NETLINK, socketType, unix.NETLINK_SOCK_DIAG)
	if err != nil {
		return nil, err
	}
	defer unix.Close(fd) //nolint:errcheck // nothing is buffered

	question, _ := binary.Append(nil, binary.NativeEndian, &request) // its size is fixed
	err = unix.Sendto(fd, question, 0, &unix.SockaddrNetlink{Family: unix.AF_NETLINK})
	if err != nil {
		return nil, err
	}
	answer := make([]byte, 2048)
	n, err := unix.Read(fd, answer)
	return answer[:max(n, 0)], err
}

// findAttribute walks a list in which each has a length, a type and a value, and is padded to four bytes.
func findAttribute(list []byte, wanted uint16) []byte {
	const header = 4    // bytes
	const alignment = 4 // bytes
	for len(list) >= header {
		length := int(binary.NativeEndian.Uint16(list))
		kind := binary.NativeEndian.Uint16(list[2:])
		if length < header || length > len(list) {
			return nil
		}
		if kind == wanted {
			return list[header:length]
		}
		padded := (length + alignment - 1) / alignment * alignment
		list = list[min(padded, len(list)):]
	}
	return nil
}
