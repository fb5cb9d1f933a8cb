module patwinmor

go 1.26.0

require github.com/la5nta/wl2k-go v0.10.0

// From Debian's golang-github-la5nta-wl2k-go-dev. Current versions of the module have no WINMOR.
replace github.com/la5nta/wl2k-go => /usr/share/gocode/src/github.com/la5nta/wl2k-go
