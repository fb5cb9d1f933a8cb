package cli

import (
	"errors"
	"io"
)

func openSyslog() (io.Writer, error) { return nil, errors.New("there is none on Windows") }
