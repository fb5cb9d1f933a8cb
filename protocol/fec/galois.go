// Arithmetic in GF(256), by tables of logarithms. The field is GF(2)[x] modulo x⁸+x⁴+x³+x²+1, and α = x generates it.

package fec

// fieldOrder is the number of non-zero elements of GF(256), and the length of a full code word.
const fieldOrder = 255

// Powers and logarithms of α = 2 under the polynomial 0x11D, and the multiplication table.
var (
	exp     [fieldOrder]byte
	log     [256]int
	product [256][256]byte
)

func init() {
	x := 1
	for i := range exp {
		exp[i] = byte(x)
		log[x] = i
		x <<= 1
		if x > 0xFF {
			x ^= 0x11D
		}
	}
	for a := 1; a < 256; a++ {
		for b := 1; b < 256; b++ {
			product[a][b] = exp[(log[a]+log[b])%fieldOrder]
		}
	}
}

// inversePower is α to the power -n.
func inversePower(n int) byte { return exp[(fieldOrder-n)%fieldOrder] }

func divide(a, b byte) byte { return product[a][inversePower(log[b])] }

// evaluate is the value at x of a polynomial, lowest power first.
func evaluate(poly []byte, x byte) (sum byte) {
	times := &product[x]
	for i := len(poly) - 1; i >= 0; i-- {
		sum = times[sum] ^ poly[i]
	}
	return sum
}

// convolveAt is the coefficient of xⁿ in the product of two polynomials.
func convolveAt(a, b []byte, n int) (sum byte) {
	for i, coefficient := range a[:min(len(a), n+1)] {
		sum ^= product[coefficient][b[n-i]]
	}
	return sum
}
