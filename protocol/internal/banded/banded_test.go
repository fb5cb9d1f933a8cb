package banded

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"
)

func TestSolutionsAndTheInversesDiagonalAreRight(t *testing.T) {
	var m Matrix
	rapid.Check(t, func(t *rapid.T) {
		size, width := rapid.IntRange(1, 25).Draw(t, "size"), rapid.IntRange(1, 9).Draw(t, "width")
		random, whole := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), map[[2]int]complex128{}
		m.Reset(size, width)
		for i := range size {
			row, first := m.Row(i)
			for j := range row {
				row[j] = cmplx.Rect(random.Float64(), 7*random.Float64())
				if first+j == i {
					row[j] = complex(2*float64(width), 0) // which outweighs the rest
				}
				whole[[2]int{i, first + j}], whole[[2]int{first + j, i}] = row[j], cmplx.Conj(row[j])
			}
		}
		m.Factor()
		for k, diagonal := range m.InverseDiagonal() {
			x := make([]complex128, size)
			x[k] = 1
			m.Forward(x)
			m.Backward(x)
			if math.Abs(real(x[k])-diagonal) > 1e-12 {
				t.Fatalf("entry %d is %v, not %v", k, diagonal, x[k])
			}
			for i := range size {
				var sum complex128
				if i == k {
					sum = -1
				}
				for j, z := range x {
					sum += whole[[2]int{i, j}] * z
				}
				if cmplx.Abs(sum) > 1e-12 {
					t.Fatalf("column %d of the inverse is out by %v in row %d", k, sum, i)
				}
			}
		}
	})
}
