package audio

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/gen2brain/malgo"
	"github.com/jfreymuth/pulse/proto"
)

const (
	// pulseRoom is the most bytes that the server will hold for a stream.
	pulseRoom = 4 << 20
	// pulseChunk is the server's own size of block, in bytes.
	pulseChunk = 1 << 15
	// pulsePadding follows each burst, since PipeWire holds back a last part of a period.
	pulsePadding = 250 * time.Millisecond
	// pulseLookEvery is how often the server is asked how far it has played.
	pulseLookEvery = 100 * time.Millisecond
	mixerLookEvery = time.Second
	// levelDelay is how far ahead of the server a change of level is written.
	levelDelay = 100 * time.Millisecond
	// leastServerGap is above the scatter of the server's reports, with a second's worth of a bad clock.
	leastServerGap = 60 * time.Millisecond
)

// pulseSink hands the server each transmission whole. malgo cannot: it has no way to take audio back
// for an abort, or to ask what has been played, and a deep buffer there also delays the card.
type pulseSink struct {
	format
	server        *pulseServer
	stream, input uint32                // the server's two numbers for ours
	hindrance     atomic.Pointer[error] // in the mixer, when it was last looked at
	lastLook      time.Time
	origin        int64 // where the next burst starts in the stream, in bytes
}

func openPulseSink(name string, side Channel) (*pulseSink, error) {
	server, err := dialPulse()
	if err != nil {
		return nil, err
	}
	s := &pulseSink{server: server}
	if err := s.create(name, side); err != nil {
		return nil, errors.Join(err, server.conn.Close())
	}
	return s, nil
}

func (s *pulseSink) create(name string, side Channel) error {
	var device proto.GetSinkInfoReply
	if err := s.server.Request(&proto.GetSinkInfo{SinkIndex: proto.Undefined, SinkName: name}, &device); err != nil {
		return err
	}
	s.format = format{
		rate:     int(device.Rate),
		channels: min(len(device.ChannelMap), 2),
		sample:   malgo.FormatF32,
		channel:  side,
	}
	// The card's own names for its first channels, since the server plays nothing on those that it cannot match.
	layout := device.ChannelMap[:s.channels]
	volumes := slices.Repeat(proto.ChannelVolumes{uint32(proto.VolumeNorm)}, s.channels)
	halfPeriod := uint32(s.frames(period/2) * s.frameBytes())
	spec := proto.SampleSpec{Format: proto.FormatFloat32LE, Channels: byte(s.channels), Rate: uint32(s.rate)}
	request := &proto.CreatePlaybackStream{
		SampleSpec:     spec,
		ChannelMap:     layout,
		ChannelVolumes: volumes,
		SinkIndex:      proto.Undefined,
		SinkName:       name,
		NoMove:         true,
		Properties:     proto.PropList{"media.name": proto.PropListString("To the radio")},

		// The short target keeps the card's own delay to a period. We write far beyond it.
		BufferMaxLength:       pulseRoom,
		BufferTargetLength:    6 * halfPeriod,
		BufferPrebufferLength: 2 * halfPeriod,
		BufferMinimumRequest:  halfPeriod,
		AdjustLatency:         true,
	}
	var stream proto.CreatePlaybackStreamReply
	err := s.server.Request(request, &stream)
	s.stream = stream.StreamIndex
	s.input = stream.SinkInputIndex
	return err
}

// close also ends any wait for a server that has hung.
func (s *pulseSink) close() { _ = s.server.conn.Close() } // it is being given up

// timing outlasts a time-out, which may be no more than our own stall. The station watches for a hung server.
func (s *pulseSink) timing() (*proto.GetPlaybackLatencyReply, error) {
	for {
		reply := &proto.GetPlaybackLatencyReply{}
		err := s.server.Request(&proto.GetPlaybackLatency{StreamIndex: s.stream}, reply)
		if !errors.Is(err, context.DeadlineExceeded) {
			return reply, err
		}
	}
}

func (s *pulseSink) probe() error {
	_, err := s.timing()
	if err == nil && time.Since(s.lastLook) >= mixerLookEvery {
		s.lastLook = time.Now()
		s.hindrance.Store(new(s.checkMixer()))
	}
	return err
}

func (s *pulseSink) play(ctx context.Context, b *burst) error {
	length := s.duration(len(b.samples))
	level := b.gain()
	// These are in frames.
	padded := len(b.samples) + s.frames(pulsePadding)
	mostAhead := pulseRoom * 3 / 4 / s.frameBytes()
	written := 0
	taken := 0  // by the server, for the card
	resume := 0 // where the next write starts: before written, if the level has changed
	var gaps gapDetector
	for ctx.Err() == nil {
		end := min(padded, taken+mostAhead)
		if err := s.write(b.samples, level, written, resume, end); err != nil {
			return err
		}
		written = end
		asked := time.Now()
		timing, err := s.timing()
		if err != nil {
			return err
		}
		b.supplied.Add(1)
		taken = max(int(timing.ReadIndex-s.origin)/s.frameBytes(), taken)
		played := s.duration(taken) - time.Duration(timing.Latency)*time.Microsecond
		if midway := played > 0 && taken < len(b.samples); midway {
			if gap := gaps.note(asked, time.Now(), played); gap {
				b.underruns.Add(1)
			}
		}
		if taken >= len(b.samples) { // the rest is in the card
			sleep(ctx, length+converterDelay-played)
			if ctx.Err() == nil {
				b.finished()
			}
			break
		}
		left := length - s.duration(taken)
		sleep(ctx, min(max(left, period/4), pulseLookEvery))
		resume = written
		if b.gain() != level {
			level = b.gain()
			resume = min(taken+s.frames(time.Since(asked)+levelDelay), written)
		}
	}
	return s.flush()
}

// write sends the frames from one to another. The stream's write index stands at written.
func (s *pulseSink) write(samples []float32, level float32, written, from, to int) error {
	chunkFrames := min(to-from, pulseChunk/s.frameBytes())
	buffer := make([]byte, chunkFrames*s.frameBytes())
	seek := (from - written) * s.frameBytes()
	for from < to {
		chunk := buffer[:min(len(buffer), (to-from)*s.frameBytes())]
		s.encode(chunk, samples[min(from, len(samples)):], level)
		if err := s.server.write(s.stream, seek, chunk); err != nil {
			return err
		}
		from += len(chunk) / s.frameBytes()
		seek = 0
	}
	return nil
}

// flush throws away what has not been played, and finds where the next burst will start.
func (s *pulseSink) flush() error {
	err := s.server.Request(&proto.FlushPlaybackStream{StreamIndex: s.stream}, nil)
	if err != nil && !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	timing, err := s.timing()
	if err == nil {
		s.origin = timing.WriteIndex
	}
	return err
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// gapDetector notices the server itself falling behind the wall clock.
type gapDetector struct {
	began time.Time // the latest that the burst can have begun, had it no gap
}

// note takes a report that was made between asked and answered.
func (d *gapDetector) note(asked, answered time.Time, played time.Duration) (gap bool) {
	earliest := asked.Add(-played)
	latest := answered.Add(-played)
	gap = !d.began.IsZero() && earliest.Sub(d.began) > leastServerGap
	if gap || d.began.IsZero() || latest.Before(d.began) {
		d.began = latest
	}
	return gap
}
