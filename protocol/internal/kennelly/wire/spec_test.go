package wire

import (
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"strings"
	"testing"

	"heaviside/protocol/internal/packing"
	"heaviside/protocol/internal/prng"
)

// levelsOf numbers each symbol's two amplitudes from the lowest.
func levelsOf(symbols []complex128, order int) string {
	var words []string
	nearest := func(x float64) (best int) {
		a := NewAxis(order)
		for level, amplitude := range a.Amplitudes {
			if math.Abs(x-amplitude) < math.Abs(x-a.Amplitudes[best]) {
				best = level
			}
		}
		return best
	}
	for _, z := range symbols {
		words = append(words, fmt.Sprintf("%d,%d", nearest(real(z)), nearest(imag(z))))
	}
	return strings.Join(words, " ")
}

func testVectors() (rows []string) {
	b := Burst{Header: Header{Width: 500, Link: 0x38C5, Rate: 17, Tag: 0x3B}}
	b.Add(5, Block{0x102, []byte("Hello")}, 0, FullShare)
	b.Add(2, Block{0x0F0, []byte("73")}, 9, 6)
	header, directory := b.pack()
	control, _ := Header{Link: 0x38C5, Message: 0x123456789}.pack()
	symbols, lead, l := b.Symbols(), b.HeaderSymbols(), b.Layout()
	first := lead + l.Place(l.Blocks[0].First)
	var all []byte
	for _, z := range symbols[lead-48:] {
		all = fmt.Appendf(all, "%.3f %.3f\n", real(z), imag(z))
	}
	for _, row := range [][2]string{
		{"*R*(1, 0)", fmt.Sprintf("%016X", prng.Stream(1).At(0))},
		{"The shuffle of 8 numbers by stream 6", fmt.Sprint(interleaverStream.Permutation(8))},
		{"The header", fmt.Sprintf("%X", header)},
		{"Its code word, with four zeros added", fmt.Sprintf("%X", packing.Join(append(encode(header), 0, 0, 0, 0), 1))},
		{"The directory", fmt.Sprintf("%X", directory)},
		{"The first block", fmt.Sprintf("%X", b.Blocks[0].pack(b.Link))},
		{"Symbols in the directory, each block, and the whole body", fmt.Sprint(l.Directory.Symbols, l.Blocks[0].Symbols, l.Blocks[1].Symbols, l.Length)},
		{"The header's last 9 symbols", levelsOf(symbols[lead-9:lead], 2)},
		{"The body's first 6", levelsOf(symbols[lead:][:6], 2)},
		{"The first 6 of the first probe", levelsOf(symbols[lead+l.DataSymbols():][:6], 2)},
		{"The first 6 of the first block", levelsOf(symbols[first:][:6], 6)},
		{"CRC-32C of the header's last 48 symbols and the body, each written as `%.3f %.3f\\n`", fmt.Sprintf("%08X", crc32.Checksum(all, castagnoli))},
		{"A control burst of that link, with the message 0x123456789", fmt.Sprintf("%X", control)},
	} {
		rows = append(rows, fmt.Sprintf("| %s | `%s` |\n", row[0], row[1]))
	}
	return rows
}

func rateRows() (rows []string) {
	for r := range Rate(Rates) {
		pilots := "probes"
		if r.HasDensePilots() {
			pilots = fmt.Sprint("1 in ", RateTable[r].pilotEvery)
		}
		rows = append(rows, fmt.Sprintf("| %d | %s | %.2f | %s | %.1f | %.0f | %.1f | %.0f | %.1f |\n",
			r, r.Modulation(), r.BitsPerSymbol(), pilots, RateTable[r].Clip, r.BitsPerSecond(500), r.Needs(500),
			r.BitsPerSecond(2400), r.Needs(2400)))
	}
	return rows
}

func TestTheSpecificationsTableAndVectorsAreTrue(t *testing.T) {
	page, err := os.ReadFile("../../../../docs/kennelly.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range append(rateRows(), testVectors()...) {
		if !strings.Contains(strings.NewReplacer("\r\n", "\n", "−", "-").Replace(string(page)), row) {
			t.Errorf("docs/kennelly.md lacks the row\n%s", row)
		}
	}
}
