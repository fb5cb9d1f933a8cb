// Command plots draws the pictures of the performance pages from their tables, so that each figure is written once.
package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"strings"
)

// series is the nth figure in each row of a table.
type series struct {
	name, colour string
	nth          int
}

// plot has a line of dots for each row of a table.
type plot struct {
	table      source
	file, axis string
	series     []series
	ticks      []float64
	scale      func(float64) float64
}

const ours, theirs, left, width, rowHeight = "#0072b2", "#d55e00", 150.0, 560.0, 20

var plots = []plot{
	{sensitivities, "sensitivity.svg", "SNR in dB that a frame needs in steady noise; less is better",
		[]series{{"Reference", "#999", 0}, {"Heaviside", ours, 1}, {"ardopcf", theirs, 2}},
		[]float64{-15, -10, -5, 0, 5, 10, 15, 20, 25}, func(x float64) float64 { return x }},
	{
		ardopLinks,
		"link.svg",
		"Net bytes a minute",
		[]series{
			{"ardopcf pair", theirs, 0},
			{"Heaviside pair", ours, 1},
			{"To ardopcf", "#cc79a7", 2},
			{"From ardopcf", "#009e73", 3},
		},
		[]float64{250, 500, 1000, 2000, 4000, 8000, 16000},
		math.Log,
	},
	{kennellyLinks, "kennelly.svg", "Net bytes a minute",
		[]series{{"Best published", theirs, 2}, {"Kennelly", ours, 0}, {"Shannon in noise", "#999", 4}},
		[]float64{200, 500, 1000, 2000, 5000, 10000, 20000, 50000, 100000, 200000}, math.Log},
}

func (p plot) x(value float64) float64 {
	low := p.scale(p.ticks[0])
	high := p.scale(p.ticks[len(p.ticks)-1])
	return left + width*(p.scale(value)-low)/(high-low)
}

func (p plot) draw(rows []row) string {
	var svg strings.Builder
	bottom := 30 + rowHeight*len(rows)
	fmt.Fprintf(&svg,
		`<svg xmlns="http://www.w3.org/2000/svg" width="740" height="%d" font-family="sans-serif" font-size="12">`+"\n",
		bottom+45)
	fmt.Fprintf(&svg,
		`<rect width="100%%" height="100%%" fill="#fff"/><text x="%g" y="%d" text-anchor="middle">%s</text>`+"\n",
		left+width/2, bottom+36, p.axis)
	for _, tick := range p.ticks {
		fmt.Fprintf(&svg,
			`<path d="M%.0f 30V%d" stroke="#ddd"/><text x="%.0[1]f" y="%[3]d" text-anchor="middle">%g</text>`+"\n",
			p.x(tick), bottom, bottom+16, tick)
	}
	for i, s := range p.series {
		fmt.Fprintf(&svg, `<text x="%g" y="18" fill="%s">● %s</text>`+"\n", left+130*float64(i), s.colour, s.name)
	}
	for i, r := range rows {
		y := 40 + rowHeight*i
		fmt.Fprintf(&svg, `<text x="8" y="%d">%s</text><path d="M%g %dh%g" stroke="#eee"/>`, y+4, r.label, left, y,
			width)
		for _, s := range p.series {
			if value := r.figures[s.nth]; !math.IsNaN(value) {
				fmt.Fprintf(&svg, `<circle cx="%.0f" cy="%d" r="5" fill="%s" opacity=".85"/>`, p.x(value), y, s.colour)
			}
		}
		svg.WriteByte('\n')
	}
	return svg.String() + "</svg>\n"
}

func write(file, svg string) {
	if err := os.WriteFile("docs/"+file, []byte(svg), 0o600); err != nil {
		log.Fatal(err)
	}
}

func main() {
	for _, p := range plots {
		write(p.file, p.draw(p.table.rows()))
	}
	write("speed.svg", drawSpeed())
}
