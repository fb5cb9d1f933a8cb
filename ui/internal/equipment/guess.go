package equipment

import (
	"slices"
	"strings"

	"heaviside/rig"
	"heaviside/tnc/audio"
)

// isNamedBy reports whether a port's description has the radio's model, as Icom's serial numbers do.
func (i Item) isNamedBy(p rig.Port) bool {
	return i.Model != nil && slices.Contains(strings.Fields(strings.ToUpper(p.Description)), i.Model.Name)
}

// best returns the one candidate that scores above zero and above all others. A wrong guess is worse than none.
func best[T any](candidates []T, score func(T) int) (winner T, found bool) {
	highest := 0
	for _, c := range candidates {
		if s := score(c); s > highest {
			winner = c
			highest = s
			found = true
		} else if s == highest {
			found = false
		}
	}
	return winner, found
}

// LikelyPort proposes the port that the item is plugged into.
func (i Item) LikelyPort(ports []rig.Port) (rig.Port, bool) {
	return best(ports, i.portScore)
}

// portScore has each sign outweigh all those after it.
func (i Item) portScore(p rig.Port) (score int) {
	text := strings.ToLower(p.Description)
	if text == "" {
		return 0
	}
	insideAnIcom := strings.Contains(text, " ic-")
	mayBeThatIcom := i.isNamedBy(p) || strings.Contains(strings.ToLower(i.Name), "icom")
	if insideAnIcom && !mayBeThatIcom {
		return 0
	}
	if i.isNamedBy(p) {
		score += 8
	}
	if strings.Contains(text, "cp210") { // the bridge in most radios and the Digirig
		score += 4
	}
	// Of a radio's two ports, the first carries the commands.
	isSecondPort := strings.Contains(text, "interface") || strings.Contains(text, "standard")
	if !isSecondPort {
		score += 2
	}
	return score + 1 // for having a description at all
}

// LikelyDevice proposes the item's sound device.
func (i Item) LikelyDevice(devices []audio.Device) (audio.Device, bool) {
	return best(devices, func(d audio.Device) int {
		has := func(part string) bool { return strings.Contains(strings.ToLower(d.Name+" "+d.ID), part) }
		switch {
		case slices.ContainsFunc([]string{"monitor", "cam", "headset", "hdmi"}, has):
			return 0
		case slices.ContainsFunc(i.soundHints, has):
			return 2
		case slices.ContainsFunc(slices.Concat(codec, cm108), has):
			return 1
		default:
			return 0
		}
	})
}
