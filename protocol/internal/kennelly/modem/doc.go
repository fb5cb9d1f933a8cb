// Package modem turns Kennelly's bursts into audio, and audio into reports of bursts.
//
// The Receiver searches for a header's pilots (search.go), decodes the header (acquisition.go), and then takes the body
// in steps (incoming.go): it equalises each, corrects its timing and frequency (tracking.go, slip.go), and decodes
// each block that is complete (harq.go). docs/kennelly-receiver.md has the overview.
package modem
