// Package wire is what Kennelly puts on the air, as docs/kennelly.md specifies it: the widths and rates, the fields of
// headers, blocks and messages, and where each coded bit lies among a burst's symbols.
//
// Its sister packages are modem, which turns bursts into audio and back; equaliser, which undoes the path; and arq,
// which decides what to send. None of them has a goroutine, a lock or a clock.
package wire
