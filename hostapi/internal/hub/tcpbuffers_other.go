//go:build !linux

package hub

import "net"

func bytesReadByPeer(*net.TCPConn) (count int64, seen bool) { return 0, false }
