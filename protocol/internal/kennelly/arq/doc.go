// Package arq is Kennelly's selective-repeat hybrid ARQ: the Sender, which fills bursts and chooses their rate, and
// the Inbox, which puts blocks in order and says how they fared. docs/kennelly-link.md specifies the exchange.
package arq
