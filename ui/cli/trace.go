package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"heaviside/protocol/trace"
)

// traceFlag is --trace. Its file follows an equals sign, so that a recording after it is never taken for one.
type traceFlag struct{ file string }

const toStandardError = "-"

func (t *traceFlag) declare(flags *pflag.FlagSet) {
	flags.StringVar(&t.file, "trace", "", "write each decision as a line of JSON, to standard error or to a `FILE`")
	flags.Lookup("trace").NoOptDefVal = toStandardError
}

func (t *traceFlag) isSet() bool { return t.file != "" }

// during runs some work with the trace's writer, which is nil if there is none.
func (t *traceFlag) during(standardError io.Writer, work func(*trace.Writer) error) error {
	switch {
	case !t.isSet():
		return work(nil)
	case t.file == toStandardError:
		return writeTrace(standardError, work)
	case strings.EqualFold(filepath.Ext(t.file), ".wav"):
		return usagef("--trace would write over %s, which looks like a recording", t.file)
	}
	file, err := os.Create(t.file)
	if err != nil {
		return fmt.Errorf("cannot write the trace: %w", err)
	}
	err = writeTrace(file, work)
	return cmp.Or(err, file.Close())
}

func writeTrace(out io.Writer, work func(*trace.Writer) error) error {
	w := trace.NewWriter(out)
	err := work(w)
	if err == nil && w.Err() != nil {
		return fmt.Errorf("cannot write the trace: %w", w.Err())
	}
	return err
}
