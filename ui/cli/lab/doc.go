// Package lab holds the tests that run the real program in real time: through PulseAudio and ALSA, with
// Hamlib's dummy radio, an X server, Pat, and the tools of the outside lab. They need the build tag lab.
package lab
