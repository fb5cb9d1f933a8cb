package phy

// likeliestTrack is the Viterbi algorithm for a quantity that mostly stands still, such as a frequency. It takes the
// log-likelihood of each of its values at each time, and the costs of creeping to a neighbouring value and of jumping
// to any.
func likeliestTrack(likelihoods [][]float64, creep, jump float64) (track []int, total float64) {
	states := len(likelihoods[0])
	came := make([]uint8, len(likelihoods)*states)
	totals := make([]float64, states)
	next := make([]float64, states)
	for k, row := range likelihoods {
		best := ArgMax(totals)
		for s, likelihood := range row {
			from, total := s, totals[s]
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
			came[k*states+s] = uint8(from)
		}
		totals, next = next, totals
	}
	track = make([]int, len(likelihoods))
	for k, s := len(track)-1, ArgMax(totals); k >= 0; k, s = k-1, int(came[k*states+s]) {
		track[k] = s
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
