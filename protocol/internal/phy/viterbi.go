// The Viterbi algorithm for a hidden Markov chain on a line of states. It maximises
//
//	Σk likelihood[k](s[k]) − cost(s[k−1], s[k])
//
// where staying is free, a step to a neighbour has one cost, and a jump to anywhere another. There are at most 256
// states.

package phy

// likeliestTrack is the Viterbi algorithm for a quantity that mostly stands still, such as a frequency. It takes the
// log-likelihood of each of its values at each time, and the costs of creeping to a neighbouring value and of jumping
// to any.
func likeliestTrack(likelihoods [][]float64, creep, jump float64) (track []int, total float64) {
	states := len(likelihoods[0])
	predecessors := make([]uint8, len(likelihoods)*states)
	totals := make([]float64, states)
	next := make([]float64, states)
	for k, row := range likelihoods {
		best := ArgMax(totals)
		for s, likelihood := range row {
			from := s
			total := totals[s]
			if totals[best]-jump > total {
				from = best
				total = totals[best] - jump
			}
			for _, neighbour := range [...]int{max(s-1, 0), min(s+1, states-1)} {
				if totals[neighbour]-creep > total {
					from = neighbour
					total = totals[neighbour] - creep
				}
			}
			next[s] = total + likelihood
			predecessors[k*states+s] = uint8(from)
		}
		totals, next = next, totals
	}
	track = make([]int, len(likelihoods))
	s := ArgMax(totals)
	for k := len(track) - 1; k >= 0; k-- {
		track[k] = s
		s = int(predecessors[k*states+s])
	}
	return track, totals[ArgMax(totals)]
}

func newTable(rows, columns int) [][]float64 {
	table := make([][]float64, rows)
	cells := make([]float64, rows*columns)
	for i := range table {
		table[i] = cells[i*columns:][:columns]
	}
	return table
}
