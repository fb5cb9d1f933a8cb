//go:build race

package hostapi

const racing = true
