// Likelihood ratio tests of a preamble against other things that score well against noise: the middle of a leader, a
// header with no leader, FSK in the leader's place, and leader in the header's.
//
// Each test assumes Gaussian noise, and takes the unknown gain at its estimate (a generalised likelihood ratio test).

package modem

import (
	"math"
	"math/cmplx"

	"heaviside/dsp"
	"heaviside/protocol/internal/phy"
)

// shortestLeader is the slots of leader, with the sync, that any station sends.
const shortestLeader = 5

// suspicion catches the parts of real frames, and of other modes, that score well against noise without being
// a preamble. Each test sets the preamble against one other explanation. The result is the log-likelihood
// ratio by which the worst of them fails: above zero is suspect, and above hopeless it is not worth a try.
func suspicion(s *slots, fit alignment, power, noise, floor, variance float64) float64 {
	if isContaminated(s, floor) && !isFadedLeader(s, power) {
		return math.Inf(1)
	}
	// The tests' thresholds are in nats, and were found by trial.
	const (
		leastSync          = -3
		leastLeader        = 4
		leastAgainstFSK    = -1
		mostLeaderInHeader = 5
	)
	return max(
		leastSync-syncLLR(s, fit, noise+variance*power),
		leastLeader-leaderLLR(s, fit, noise),
		leastAgainstFSK-leaderAgainstFSK(s, power, noise),
		leaderInHeader(s, fit, noise)-mostLeaderInHeader,
	)
}

// hopeless is the suspicion, in nats, above which a preamble is dropped.
const hopeless = 3

// syncLLR is against the middle of a leader, where the sign has yet to turn.
func syncLLR(s *slots, fit alignment, noise float64) float64 {
	first := max(fit.first, syncSlot-roughLeader)
	leader := dsp.Scale(s.leaderSum(first, syncSlot), 1/float64(syncSlot-first))
	return 2 * real(s.leaderPart(syncSlot)*cmplx.Conj(leader)) / noise
}

// leaderLLR is against there being no leader at all.
func leaderLLR(s *slots, fit alignment, noise float64) float64 {
	return s.leaderEnergy(fit.first) / noise
}

// isContaminated reports whether the leader's end is full of something that is neither leader nor the band's noise.
func isContaminated(s *slots, floor float64) bool {
	const first = headerSlot - shortestLeader
	purity := s.leaderPurity()
	other := s.leaderEnergy(first) * (1/purity - 1) / (tones * shortestLeader)
	const mostOther = 5 // times the floor; found by trial
	mostlyOther := purity < 0.5
	return mostlyOther && other > mostOther*floor
}

// isFadedLeader reports whether what contaminates a leader may be the leader itself, with its two tones fading apart.
// It then keeps off the outer tones, and is not all on one of its own.
func isFadedLeader(s *slots, power float64) bool {
	var energies [tones]float64
	for _, symbol := range s[headerSlot-shortestLeader : headerSlot] {
		for v, z := range symbol {
			energies[v] += dsp.Power(z) / shortestLeader
		}
	}
	inner := energies[1] + energies[2]
	outer := energies[0] + energies[3]
	// These shares of power were found by trial.
	const (
		innerLeakage  = 0.08
		headerLeakage = 0.01
		leastWeaker   = 0.1
	)
	outerTonesQuiet := outer < innerLeakage*inner+headerLeakage*power
	bothTonesPresent := min(energies[1], energies[2]) > leastWeaker*inner
	return outerTonesQuiet && bothTonesPresent
}

// leaderAgainstFSK is against the end of the leader being single tones like those of the header.
func leaderAgainstFSK(s *slots, power, noise float64) float64 {
	const first = headerSlot - shortestLeader
	metric := s.leaderEnergy(first) / noise
	for _, symbol := range s[first:headerSlot] {
		var each [tones]float64
		for v, z := range symbol {
			x := 2 * math.Sqrt(power*dsp.Power(z)) / noise
			each[v] = x - math.Log1p(2*math.Pi*x)/2 - power/noise // about log I₀(x)
		}
		metric -= phy.Normalise(each[:]) - math.Log(tones)
	}
	return metric
}

// leaderInHeader is for some run of the header's slots being leader.
func leaderInHeader(s *slots, fit alignment, noise float64) (best float64) {
	var run float64
	for i, v := range fit.values {
		asLeader := dsp.Power(s.leaderPart(headerSlot+i)) / 2
		asHeader := dsp.Power(s[headerSlot+i][v])
		run = max(run, 0) + (asLeader-asHeader)/noise
		best = max(best, run)
	}
	return best
}

func (s *slots) leaderSum(first, end int) (sum complex128) {
	for i := first; i < end; i++ {
		sum += s.leaderPart(i)
	}
	return sum
}

// leaderEnergy is what a leader from slot first on would explain.
func (s *slots) leaderEnergy(first int) float64 {
	return dsp.Power(s.leaderSum(first, headerSlot)) / float64(2*(headerSlot-first))
}

func (s *slots) leaderPurity() float64 {
	const first = headerSlot - shortestLeader
	total := phy.Tiniest
	for i := first; i < headerSlot; i++ {
		total += tones * phy.MeanPower(s[i][:])
	}
	return s.leaderEnergy(first) / total
}

// weakerLeaderTone is the power of the gain that the weaker of the leader's tones shows. The sync counts double,
// so that steady carriers show less.
func (s *slots) weakerLeaderTone(first int) float64 {
	var low, high complex128
	for _, z := range s[first:syncSlot] {
		low += z[1]
		high += z[2]
	}
	const syncWeight = 2
	low -= syncWeight * s[syncSlot][1]
	high -= syncWeight * s[syncSlot][2]
	sumForUnitGain := float64(syncSlot-first+syncWeight) / 2
	return min(dsp.Power(low), dsp.Power(high)) / (sumForUnitGain * sumForUnitGain)
}
