package wire

import (
	"testing"
)

// Every message is some control's, so reading and writing it again must give it back.
func FuzzControl(f *testing.F) {
	f.Add(uint64(0x123456789AB), []byte{})
	f.Add(uint64(0x023456789AB), []byte("four"))
	f.Add(uint64(1<<MessageBits-1), []byte("sixteen of bytes"))
	f.Fuzz(func(t *testing.T, bits uint64, supplement []byte) {
		m := Message(bits % (1 << MessageBits))
		c, _ := ParseControl(m, supplement)
		const reserved = 1 // the last bit of a change
		if again, more := c.Pack(); again|reserved != m|reserved ||
			c.Kind <= KindPoll && len(supplement) == len(more) && string(more) != string(supplement) {
			t.Errorf("%X %X packs as %X %X", m, supplement, again, more)
		}
		if tag := Tag(bits); tag.Fields().Pack() != tag {
			t.Errorf("the tag %X changes", tag)
		}
	})
}
