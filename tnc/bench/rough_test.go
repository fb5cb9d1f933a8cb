package bench

import (
	"strings"
	"testing"

	"heaviside/dsp"
	"heaviside/protocol/ardop"
)

const fsk200, fsk500, psk500, psk2000, qam500 ardop.Type = 0x48, 0x4A, 0x50, 0x70, 0x54

func TestTheRoughSweepsHaveNoHole(t *testing.T) {
	lengthy(t)
	for _, i := range roughSweeps {
		types := []ardop.Type{fsk200, fsk500, psk500}
		switch {
		case strings.HasSuffix(i.name, "15 Hz") && strings.HasPrefix(i.name, "fading"):
			types = []ardop.Type{fsk500}
		case strings.HasPrefix(i.name, "fading, 5 ms"),
			strings.HasPrefix(i.name, "fading, 7 ms"),
			strings.HasPrefix(i.name, "fading, 4 ms"):
			types = []ardop.Type{fsk200, fsk500} // PSK has no equaliser
		}
		for _, frameType := range types {
			wantHalf(t, i.name, frameType, 18, 6, i.apply)
		}
	}
}

func TestTheDenserModesOutlastASlipOrAStep(t *testing.T) {
	for _, i := range []roughness{slip(10), slip(-10), slip(25), dialStep(10), chirp(20, 0.4)} {
		for _, frameType := range []ardop.Type{psk2000, qam500} {
			wantHalf(t, i.name, frameType, 25, 4, i.apply)
		}
	}
}

func TestFramesAreCopiedThroughOtherModes(t *testing.T) {
	limits := map[string]dsp.DB{"Morse": -3, "RTTY": 0, "FT8": -3, "packet": 1, "speech": -3}
	for _, other := range interferers {
		for _, frameType := range []ardop.Type{fsk500, psk500} {
			wantHalf(t, other.Name, frameType, interferenceSNR, 10, interferedBy(other, limits[other.Name]))
		}
	}
}
