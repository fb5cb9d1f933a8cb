package main

import (
	"log"
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"
)

// source is the table on a page whose heading starts so.
type source struct{ page, heading string }

var (
	sensitivities = source{"performance.md", "| Mode | Reference"}
	ardopLinks    = source{"performance.md", "| Link | ardopcf"}
	kennellyLinks = source{"kennelly-performance.md", "| Link | Kennelly | worst seed | published"}
)

// row has NaN where the table has a word in place of a figure.
type row struct {
	label   string
	figures []float64
}

var figure = regexp.MustCompile(`-?\d+(\.\d+)?|none|never`)

func (s source) rows() (rows []row) {
	page, err := os.ReadFile("docs/" + s.page)
	if err != nil {
		log.Fatal(err)
	}
	_, table, found := strings.Cut(string(page), s.heading)
	table, _, _ = strings.Cut(table, "\n\n")
	if !found {
		log.Fatalf("no table starts with %q", s.heading)
	}
	for _, line := range strings.Split(table, "\n")[2:] {
		label, cells, _ := strings.Cut(strings.TrimPrefix(line, "| "), " |")
		r := row{label: label}
		for _, text := range figure.FindAllString(strings.ReplaceAll(cells, "−", "-"), -1) {
			value, err := strconv.ParseFloat(text, 64)
			if err != nil {
				value = math.NaN()
			}
			r.figures = append(r.figures, value)
		}
		rows = append(rows, r)
	}
	return rows
}
