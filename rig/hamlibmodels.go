package rig

import "slices"

// hamlibNumber is a model as Hamlib numbers it: a thousand times its family, and its place in that.
type hamlibNumber int

// Some of the families.
const (
	builtInFamily = 0 // radios that Hamlib plays itself, or reaches through another program
	yaesuFamily   = 1
	kenwoodFamily = 2
	icomFamily    = 3
)

func (n hamlibNumber) family() int { return int(n) / 1000 }

// isKenwood also knows the numbers of Hamlib 3, which had a hundred to a family.
func (n hamlibNumber) isKenwood() bool { return n.family() == kenwoodFamily || n/100 == kenwoodFamily }

// takesYaesuText is for the FT-450, FT-950, FT-2000, FT-891, FT-991, FT-710, FTX-1 and the FTDX series.
func (n hamlibNumber) takesYaesuText() bool {
	models := []hamlibNumber{
		1027, 1028, 1029, 1030, 1032, 1034, 1035, 1036, 1037, 1040, 1042, 1044, 1046, 1049, 1050, 1051,
	}
	return slices.Contains(models, n)
}

// isXiegu picks them out of Icom's family, whose protocol they borrow.
func (n hamlibNumber) isXiegu() bool {
	return slices.Contains([]hamlibNumber{3076, 3087, 3088, 3089, 3091}, n)
}

// rates are those to try, where none is given. Zero is Hamlib's own choice, which is the model's highest.
func (n hamlibNumber) rates() []int {
	const yaesuFactoryRate = 4800
	switch {
	case n.family() == builtInFamily:
		return []int{0}
	case n.takesYaesuText():
		return []int{yaesuFactoryRate, 38400, 9600, 19200, 115200}
	case n.family() == yaesuFamily: // a garbled command can harm these, so they are not searched
		return []int{n.oldYaesuRate()}
	default:
		return []int{0, 9600, 19200, 38400, 4800, 115200, 57600}
	}
}

// oldYaesuRate is the factory's for the FT-847, 817, 818, 857 and 897, which have a choice. The rest have one rate.
func (n hamlibNumber) oldYaesuRate() int {
	if slices.Contains([]hamlibNumber{1001, 1020, 1022, 1023, 1038, 1041, 1043}, n) {
		return 4800
	}
	return 0
}

// alcScale turns Hamlib's reading of a model's ALC, for which it has no common scale, into a share of the zone.
type alcScale struct {
	// floor is the reading up to which the ALC is not acting, and span the zone above that. A zero span is not known.
	floor, span float64
	advice      string
}

// The advice that goes with some of the scales.
const (
	elecraftAdvice = "Set the radio's meter to ALC. Elecraft asks for four bars, with the fifth only flickering. " +
		"Four bars show as 0% here."
	unnamedAdvice = "The server does not name its radio, so its ALC is taken to run from 0 to 1. " +
		"Check it on the radio's own meter."
	powerMeterAdvice = "Hamlib gives this radio's power meter in place of its ALC, so watch the radio's own meter."
	unknownAdvice    = "The scale of this radio's ALC is not known to Heaviside, so watch the radio's own meter."
)

func (n hamlibNumber) alcScale() alcScale {
	const dummy = 1             // the model that Hamlib plays itself
	const firstRadio = 100      // the numbers below it are other programs
	const elecraftBar = 1.0 / 7 // of Hamlib's full scale
	is := func(models ...hamlibNumber) bool { return slices.Contains(models, n) }
	switch {
	case n == dummy, n.takesYaesuText(), n.family() == icomFamily && !n.isXiegu():
		return alcScale{span: 1}
	case n < firstRadio:
		return alcScale{span: 1, advice: unnamedAdvice}
	case is(2014, 2028, 2031, 2037): // TS-2000, TS-480, TS-590S and TS-590SG
		return alcScale{span: 5}
	case is(1020, 1041): // FT-817 and FT-818
		return alcScale{span: 100}
	case is(2029, 2043, 2044, 2045): // K3, K3S, KX2 and KX3, whose first four bars show only the audio's level
		return alcScale{floor: 4 * elecraftBar, span: 4 * elecraftBar, advice: elecraftAdvice}
	case is(1001, 1023, 1038, 1043): // FT-847 and FT-897
		return alcScale{advice: powerMeterAdvice}
	default:
		return alcScale{advice: unknownAdvice}
	}
}
