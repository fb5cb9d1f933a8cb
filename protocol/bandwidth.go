package protocol

import (
	"fmt"
	"strconv"
	"strings"
)

// Bandwidth is the width of a signal or a link in hertz, at -26 dB.
type Bandwidth int

// Bandwidths are the widths that an ARDOP link can have, narrowest first.
var Bandwidths = [...]Bandwidth{200, 500, 1000, 2000}

// BandwidthOffer is the bandwidth that a station will agree to: at most Width, or if Forced exactly that.
type BandwidthOffer struct {
	Width  Bandwidth
	Forced bool
}

// ParseBandwidthOffer reads forms such as 500MAX and 2000FORCED. Some hosts write FORCE.
func ParseBandwidthOffer(text string) (BandwidthOffer, error) {
	for _, width := range Bandwidths {
		kind, found := strings.CutPrefix(strings.ToUpper(text), strconv.Itoa(int(width)))
		if found && (kind == "MAX" || kind == "FORCED" || kind == "FORCE") {
			return BandwidthOffer{width, kind != "MAX"}, nil
		}
	}
	return BandwidthOffer{}, fmt.Errorf("%q is not 200, 500, 1000 or 2000 followed by MAX or FORCED", text)
}

func (o BandwidthOffer) String() string {
	if o.Forced {
		return fmt.Sprintf("%dFORCED", o.Width)
	}
	return fmt.Sprintf("%dMAX", o.Width)
}

// Allows reports whether a link of this width meets the offer.
func (o BandwidthOffer) Allows(width Bandwidth) bool {
	return width == o.Width || width < o.Width && !o.Forced
}

// Agree returns the widest bandwidth that meets both offers, if there is one.
func (o BandwidthOffer) Agree(other BandwidthOffer) (Bandwidth, bool) {
	width := min(o.Width, other.Width)
	return width, o.Allows(width) && other.Allows(width)
}
