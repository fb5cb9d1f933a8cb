//go:build !linux

package audio

func quietALSA() {}

func alsaDefines(string) bool { return false }

func lastingID(id string) string { return id }
