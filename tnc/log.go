package tnc

import (
	"fmt"
	"io"
	"log/slog"
	"path/filepath"
	"sync"
	"sync/atomic"

	"gopkg.in/natefinch/lumberjack.v2"

	"heaviside/protocol"
)

// Verbosity is a log level as hosts give it:
// 1 is everything, 2 debug, 3 information, 4 warnings, 5 errors and 6 nothing.
type Verbosity int

const quietest Verbosity = 6

// level is on slog's scale, on which information is 0 and the levels are 4 apart.
func (v Verbosity) level() slog.Level { return slog.Level(4 * (v - 3)) }

// The log file is cut at logMegabytes, and logBackups older ones are kept.
const (
	logMegabytes = 5
	logBackups   = 3
)

// Log writes to the terminal and to a rotating file, without ever making the writer wait.
// Values are quoted, so text from the air or from a host cannot forge a line.
type Log struct {
	*slog.Logger
	folder, path  string
	console, file slog.LevelVar
	tracing       atomic.Bool
	// Each has a spool of its own, so that a stuck terminal or disk holds up no other.
	toConsole, toFile *destination // nil where there is none
	recordings        *spool       // nil in a log that writes nothing
	closer            io.Closer
}

func silentLog() *Log { return &Log{Logger: slog.New(slog.DiscardHandler)} }

// NewLog keeps name.log and any recordings in folder. With no folder it writes no files.
func NewLog(console io.Writer, folder, name string) *Log {
	l := &Log{folder: folder, recordings: newSpool()}
	l.toConsole = l.newDestination("the terminal", console)
	handlers := []slog.Handler{slog.NewTextHandler(l.toConsole, &slog.HandlerOptions{Level: &l.console})}
	if folder != "" {
		file := &lumberjack.Logger{
			Filename:   filepath.Join(folder, name+".log"),
			MaxSize:    logMegabytes,
			MaxBackups: logBackups,
		}
		l.toFile = l.newDestination(file.Filename, file)
		l.closer = file
		l.path = file.Filename
		handlers = append(handlers, slog.NewTextHandler(l.toFile, &slog.HandlerOptions{Level: &l.file}))
	}
	l.Logger = slog.New(slog.NewMultiHandler(handlers...))
	return l
}

func (l *Log) newDestination(name string, to io.Writer) *destination {
	return &destination{
		spool:    newSpool(),
		to:       to,
		complain: func(err error) { l.Warn("cannot write the log", "to", name, "cause", err) },
	}
}

// Close writes out what is waiting.
func (l *Log) Close() {
	var closing sync.WaitGroup
	closing.Go(func() { l.recordings.close() })
	for _, d := range [...]*destination{l.toConsole, l.toFile} {
		if d != nil {
			closing.Go(d.close)
		}
	}
	closing.Wait()
	if l.closer != nil && l.Trouble() == nil { // a write that is stuck would hold this up too
		_ = l.closer.Close() // there is nowhere left to report it
	}
}

// Trouble says why the log file cannot be written, if it cannot.
func (l *Log) Trouble() error {
	if l.closer == nil {
		return nil
	}
	return l.toFile.trouble()
}

// Folder is where the log and any recordings are kept.
func (l *Log) Folder() string { return l.folder }

// File is the log's own. It is empty if there is none.
func (l *Log) File() string { return l.path }

// Trace logs a line to or from a host, if CMDTRACE asks for that.
func (l *Log) Trace(direction, line string) {
	if l.tracing.Load() {
		l.Debug(direction, "line", line)
	}
}

func (l *Log) configure(s Settings) {
	if !s.DebugLog {
		s.FileLevel = quietest
	}
	l.console.Set(s.ConsoleLevel.level())
	l.file.Set(s.FileLevel.level())
	l.tracing.Store(s.CommandTrace)
}

func (l *Log) record(event protocol.Event) {
	switch e := event.(type) {
	case protocol.Connected:
		l.Info("connected", "peer", e.Peer, "bandwidth", e.Width)
	case protocol.Timed:
		l.Info("timed the turnaround", "leader lost", e.Lost)
	case protocol.WaveformChanged:
		l.Info("changed waveform", "fast", e.Fast, "bandwidth", e.Width)
	case protocol.Ended:
		l.Info("ended", "peer", e.Peer, "why", e.Why, "unsent", e.Unsent)
	case protocol.SetAside:
		l.Info("set aside data that was not sent", "bytes", e.Bytes)
	case protocol.Refused:
		l.Info("refused a call", "caller", e.Caller, "why", e.Why)
	case protocol.FrameSent:
		l.Debug("sending", "frame", e.Name)
	case protocol.FrameHeard:
		signal := fmt.Sprintf("%.1f dB, %+.1f Hz", e.SNR, e.Offset)
		l.Debug("heard", "frame", e.Name, "ok", e.OK, "quality", e.Quality, "signal", signal)
	case protocol.InputClipped:
		l.Warn("the input is clipping: turn the receive level down")
	case protocol.Trouble:
		l.Error("trouble", "cause", e.Err)
	}
}
