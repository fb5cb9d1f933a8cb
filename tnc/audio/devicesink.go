package audio

import (
	"context"
	"runtime"
	"sync"
	"time"
)

// converterDelay covers what lies between a device's buffer and its socket.
const converterDelay = 15 * time.Millisecond

// outputDelay is what must still pass once a device has taken a sample.
// Core Audio asks for each buffer a period before it plays it.
func outputDelay(system string) time.Duration {
	if system == "darwin" {
		return converterDelay + period
	}
	return converterDelay
}

// playbackRoom is the buffer to ask a device for. On Windows miniaudio plays all of it out
// before it stops, so there it is also the longest that the sound can outlast an abort.
func playbackRoom() time.Duration {
	if runtime.GOOS == "windows" {
		return 400 * time.Millisecond
	}
	return time.Second
}

// deviceSink plays through malgo. The device runs only during a transmission, so that its deep
// buffer never holds silence for the transmission to wait behind.
type deviceSink struct {
	format
	device interface {
		Start() error
		Stop() error
	}

	mu   sync.Mutex
	feed *feed // nil between transmissions
}

func (s *deviceSink) probe() error { return nil } // a stopped device cannot be asked

func (s *deviceSink) play(ctx context.Context, b *burst) error {
	f := &feed{format: s.format, burst: b, left: make(chan struct{})}
	s.setFeed(f)
	err := s.device.Start()
	if err != nil {
		return err
	}
	select {
	case <-f.left:
		b.finished()
	case <-ctx.Done():
	}
	s.setFeed(nil)
	return s.device.Stop()
}

func (s *deviceSink) setFeed(f *feed) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.feed = f
}

// supply runs on the device's thread.
func (s *deviceSink) supply(frames []byte, now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.feed == nil {
		s.encode(frames, nil, 0)
	} else {
		s.feed.supply(frames, now)
	}
}

// feed hands one burst to a device, and works out how much has been played, since malgo does not say.
type feed struct {
	format
	*burst
	left chan struct{} // closed when the last sample has
	over bool

	given       int       // frames, with the silence that follows the burst
	depth       int       // frames that the device took before it first made us wait
	began, last time.Time // began moves later by the length of each gap
}

func (f *feed) supply(frames []byte, now time.Time) {
	if f.given == 0 {
		f.began = now
	} else if f.depth == 0 && now.Sub(f.last) > leastWait {
		f.depth = f.given
	}
	if starved := now.Sub(f.began) - f.duration(f.given); starved > period {
		f.began = f.began.Add(starved)
		if f.given < len(f.samples) {
			f.underruns.Add(1)
		}
	}
	f.encode(frames, f.samples[min(f.given, len(f.samples)):], f.gain())
	f.given += len(frames) / f.frameBytes()
	f.last = now
	f.supplied.Add(1)

	// The wall clock alone would be early for a device that is slow to start,
	// and the count alone if the depth was misjudged.
	played := min(now.Sub(f.began), f.duration(f.given-f.depth))
	rest := f.duration(len(f.samples)) + outputDelay(runtime.GOOS) - played
	if !f.over && rest < period {
		f.over = true
		time.AfterFunc(rest, func() { close(f.left) })
	}
}
