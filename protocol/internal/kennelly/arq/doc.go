// Package arq is Kennelly's selective-repeat hybrid ARQ. A Transfer takes turns with the peer over a Path. Its Sender
// fills bursts and chooses their rate, and its Inbox puts blocks in order and says how they fared.
// docs/kennelly-link.md specifies the exchange.
package arq
