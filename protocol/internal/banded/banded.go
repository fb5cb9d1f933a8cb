// The Cholesky factorisation A = LLᴴ of a band matrix, row by row:
//
//	L[i][j] = (A[i][j] − Σk<j L[i][k]·conj(L[j][k])) / L[j][j],   L[i][i] = √(A[i][i] − Σk<i |L[i][k]|²)
//
// L has the band of A, so the work is size × width². There is no pivoting: A must be positive definite.

// Package banded solves Hermitian positive definite systems whose entries lie near the diagonal.
// Gonum has these only for real numbers.
package banded

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"heaviside/dsp"
)

// Matrix holds the lower triangle. The zero value is empty, and Reset reuses its memory.
type Matrix struct {
	size, width int
	cells       []complex128
	inverse     []complex128
}

// Reset makes it a zero matrix with width entries in each row, the diagonal's among them.
func (m *Matrix) Reset(size, width int) {
	m.size = size
	m.width = width
	m.cells = zeros(m.cells, size*width)
}

func zeros(old []complex128, size int) []complex128 {
	old = slices.Grow(old[:0], size)[:size]
	clear(old)
	return old
}

// Row is the entries of row i that end with the diagonal's, and the column of the first.
func (m *Matrix) Row(i int) (row []complex128, first int) {
	first = max(i+1-m.width, 0)
	return m.cells[(i+1)*m.width-(i+1-first) : (i+1)*m.width], first
}

// Pivot is the diagonal's entry. After Factor, its square is the variance of the ith innovation.
func (m *Matrix) Pivot(i int) float64 { return real(m.cells[(i+1)*m.width-1]) }

// Factor replaces the matrix by L, where it was LLᴴ (Cholesky).
func (m *Matrix) Factor() {
	for i := range m.size {
		row, first := m.Row(i)
		last := len(row) - 1
		diagonal := real(row[last])
		for j := range last {
			end := (first + j + 1) * m.width
			known := cmplxs.Dot(m.cells[end-1-j:end-1], row[:j])
			row[j] = dsp.Scale(row[j]-known, 1/real(m.cells[end-1]))
			diagonal -= dsp.Power(row[j])
		}
		const rounding = 1e-13 // what can be left of a pivot that should be zero
		row[last] = complex(math.Sqrt(max(diagonal, rounding*real(row[last]))), 0)
	}
}

// Forward replaces x by L⁻¹x, which whitens noise whose covariance the matrix was.
func (m *Matrix) Forward(x []complex128) {
	for i := range x {
		x[i] = cmplx.Conj(x[i])
	}
	for i := range m.size {
		row, first := m.Row(i)
		x[i] = dsp.Scale(x[i]-cmplxs.Dot(row[:len(row)-1], x[first:i]), 1/m.Pivot(i))
	}
	for i := range x {
		x[i] = cmplx.Conj(x[i])
	}
}

// Backward replaces x by L⁻ᴴx. After Forward, that completes a solution.
func (m *Matrix) Backward(x []complex128) {
	for i := m.size - 1; i >= 0; i-- {
		row, first := m.Row(i)
		x[i] = dsp.Scale(x[i], 1/m.Pivot(i))
		for j, l := range row[:len(row)-1] {
			x[first+j] -= cmplx.Conj(l) * x[i]
		}
	}
}

// InverseDiagonal is that of the matrix before Factor, by Takahashi's recursion,
// which needs only the band of the inverse.
func (m *Matrix) InverseDiagonal() []float64 {
	// Each row of the inverse is kept on both sides of the diagonal, in a ring, so that every sum runs along memory.
	span := 2*m.width - 1
	diagonal := make([]float64, m.size)
	column := make([]complex128, m.width)
	m.inverse = zeros(m.inverse, m.width*span)
	centre := func(i int) int { return i%m.width*span + m.width - 1 }
	for i := m.size - 1; i >= 0; i-- {
		below := column[:min(m.width, m.size-i)-1]
		scale := 1 / m.Pivot(i)
		for k := range below {
			below[k] = dsp.Scale(cmplx.Conj(m.cells[(i+k+2)*m.width-2-k]), -scale)
		}
		diagonal[i] = scale * scale
		for k := range below {
			at := centre(i+1+k) - k
			z := cmplxs.Dot(below, m.inverse[at:][:len(below)])
			m.inverse[at-1] = z
			m.inverse[centre(i)+1+k] = cmplx.Conj(z)
			diagonal[i] += real(z * below[k])
		}
		m.inverse[centre(i)] = complex(diagonal[i], 0)
	}
	return diagonal
}
