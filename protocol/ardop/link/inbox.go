package link

import (
	"bytes"

	"heaviside/protocol/ardop"
)

// inbox tells new data from repeats. Frames of the same parity start at the same place in the
// stream, even if the sender has changed mode between them.
type inbox struct {
	last  ardop.Type // zero before the first frame
	size  int        // of that frame
	ahead []byte     // what the host has had, from the start of that frame on
}

func (in *inbox) follows(t ardop.Type) bool { return in.last == 0 || (in.last^t)&1 == 1 }

// accept returns the part of a frame that the host has not had. The rest must match what it has.
func (in *inbox) accept(f ardop.Frame) (fresh []byte, inStep bool) {
	if in.follows(f.Type) {
		in.ahead = in.ahead[in.size:]
	}
	overlap := min(len(in.ahead), len(f.Data))
	if !bytes.Equal(in.ahead[:overlap], f.Data[:overlap]) {
		return nil, false
	}
	fresh = f.Data[overlap:]
	in.last = f.Type
	in.size = len(f.Data)
	in.ahead = append(in.ahead, fresh...)
	return fresh, true
}
