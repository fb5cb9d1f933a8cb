package main

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// curve is the nth figure of the rows that start with a width.
type curve struct {
	name, colour, dashes string
	table                source
	width                string
	nth                  int
}

var curves = []curve{
	{"Heaviside's fast mode", ours, "none", kennellyLinks, "2400 Hz", 0},
	{"Best published, any modem", "#555", "5 4", kennellyLinks, "2400 Hz", 2},
	{"Heaviside in ARDOP", "#009e73", "none", ardopLinks, "2000 Hz", 1},
	{"ardopcf", theirs, "none", ardopLinks, "2000 Hz", 0},
}

const (
	panelWidth, panelTop, panelBottom = 260.0, 52.0, 300.0
	leastSNR, mostSNR                 = -7.0, 37.0
	slowest, fastest                  = 150.0, 130_000.0
)

var linkLabel = regexp.MustCompile(`^(\d+ Hz), (\w+), (-?\d+) dB$`)

func speedY(bytesAMinute float64) float64 {
	return panelBottom - (panelBottom-panelTop)*math.Log(bytesAMinute/slowest)/math.Log(fastest/slowest)
}

// drawSpeed is the README's plot: throughput against SNR, in noise and on the poor path.
func drawSpeed() string {
	var svg strings.Builder
	svg.WriteString(
		`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 620 345" width="620" font-family="sans-serif" font-size="13"><rect width="100%" height="100%" fill="#fff"/>` + "\n" +
			`<text transform="translate(14 176) rotate(-90)" text-anchor="middle">Net bytes a minute</text><text x="340" y="337" text-anchor="middle">SNR in dB, by peak power in 3 kHz. All are simulated.</text>` + "\n",
	)
	for i, c := range curves {
		fmt.Fprintf(&svg, `<text x="%d" y="18" fill="%s">● %s</text>`+"\n", [...]int{12, 180, 385, 540}[i], c.colour,
			c.name)
	}
	for _, tick := range []float64{300, 1000, 3000, 10_000, 30_000, 100_000} {
		fmt.Fprintf(&svg,
			`<path d="M72 %.0fH612" stroke="#ddd"/><text x="68" y="%.0[1]f" dy="4" text-anchor="end">%g</text>`+"\n",
			speedY(tick), tick)
	}
	drawPanel(&svg, 72, "noise", "In steady noise")
	drawPanel(&svg, 352, "poor", "On a poor path")
	return svg.String() + "</svg>\n"
}

func drawPanel(svg *strings.Builder, left float64, path, title string) {
	x := func(snr float64) float64 { return left + panelWidth*(snr-leastSNR)/(mostSNR-leastSNR) }
	fmt.Fprintf(svg,
		`<path d="M%g %gV%gh%g" fill="none" stroke="#888"/><text x="%g" y="44" font-weight="bold">%s</text>`+"\n", left,
		panelTop, panelBottom, panelWidth, left, title)
	for snr := 0.0; snr < mostSNR; snr += 10 {
		fmt.Fprintf(svg, `<text x="%.0f" y="%g" text-anchor="middle">%g</text>`, x(snr), panelBottom+16, snr)
	}
	for _, c := range curves {
		var points []string
		for _, r := range c.table.rows() {
			if parts := linkLabel.FindStringSubmatch(
				strings.ReplaceAll(r.label, "−", "-"),
			); parts != nil && parts[1] == c.width &&
				parts[2] == path {
				snr, _ := strconv.ParseFloat(parts[3], 64) // the pattern has checked it
				points = append(points, fmt.Sprintf("%.0f,%.0f", x(snr), speedY(r.figures[c.nth])))
				fmt.Fprintf(svg, `<circle cx="%.0f" cy="%.0f" r="3" fill="%s"/>`, x(snr), speedY(r.figures[c.nth]),
					c.colour)
			}
		}
		fmt.Fprintf(svg, `<polyline points="%s" fill="none" stroke="%s" stroke-width="2" stroke-dasharray="%s"/>`+"\n",
			strings.Join(points, " "), c.colour, c.dashes)
	}
}
