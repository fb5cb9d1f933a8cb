module heaviside

go 1.26.0

require (
	github.com/gen2brain/malgo v0.11.24
	github.com/mjibson/go-dsp v0.0.0-20180508042940-11479a337f12
	github.com/spf13/pflag v1.0.10
	go.bug.st/serial v1.8.0
	golang.org/x/term v0.49.0
	golang.org/x/text v0.45.0
	gonum.org/v1/gonum v0.17.0
	gopkg.in/ini.v1 v1.67.0
	gopkg.in/natefinch/lumberjack.v2 v2.2.1
)

require (
	github.com/stretchr/testify v1.11.1 // indirect
	golang.org/x/sys v0.51.0 // indirect
)
