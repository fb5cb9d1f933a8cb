// Package wav streams audio from and to WAV files.
package wav

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
)

// Reader yields the samples of a WAV file.
type Reader struct {
	format format
	audio  audioChunk
	raw    []byte
}

// NewReader reads the header, up to the first sample.
func NewReader(file io.Reader) (*Reader, error) {
	in := bufio.NewReader(file)
	var riff [12]byte
	n, err := io.ReadFull(in, riff[:])
	isRIFF := string(riff[:4]) == "RIFF" || string(riff[:4]) == "RF64"
	switch {
	case errors.Is(err, io.EOF):
		return nil, errors.New("the file is empty")
	case err != nil && n == 0:
		return nil, err
	case otherKind(riff) != "":
		return nil, fmt.Errorf("it is %s file, not a WAV file: convert it first", otherKind(riff))
	case !isRIFF || string(riff[8:]) != "WAVE":
		return nil, errors.New("not a WAV file")
	}
	r := &Reader{}
	stated := int64(binary.LittleEndian.Uint32(riff[4:])) - 4
	for {
		var chunk struct {
			ID   [4]byte
			Size uint32
		}
		if binary.Read(in, binary.LittleEndian, &chunk) != nil {
			return nil, errors.New("the WAV file ends before its audio begins")
		}
		padded := int64(chunk.Size) + int64(chunk.Size&1)
		body := io.LimitReader(in, padded)
		stated -= 8 + padded
		switch string(chunk.ID[:]) {
		case "fmt ":
			r.format = readFormat(body)
		case "data":
			r.audio = audioChunk{in: in, size: int64(chunk.Size), followed: stated > 0 && chunk.Size > 0}
			return r, r.format.check()
		}
		if _, err := io.Copy(io.Discard, body); err != nil {
			return nil, err
		}
	}
}

// audioChunk reads past its stated size unless another chunk lies there. A recorder that is
// stopped or writes to a pipe leaves that size at zero, or at what it last had time to write.
type audioChunk struct {
	in         *bufio.Reader
	size, read int64
	followed   bool // by other chunks, as the file's own stated size has it
}

var (
	chunkName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_ ]{3}`)
	tagName   = regexp.MustCompile(`^(LIST|(?i:id3)|TAG)`)
)

func (c *audioChunk) Read(p []byte) (int, error) {
	if c.read == c.size {
		padding := int(c.size & 1)
		next, _ := c.in.Peek(padding + 4) // an error shows as too few bytes
		fileEnds := len(next) < padding+4
		chunkFollows := !fileEnds && c.followed && chunkName.Match(next[padding:])
		tagFollows := !fileEnds && tagName.Match(next[padding:])
		// With a stated size of zero, a last few bytes are still audio.
		mayEnd := c.size > 0 || len(next) == 4
		if mayEnd && (fileEnds || chunkFollows || tagFollows) {
			return 0, io.EOF
		}
	} else if c.read < c.size {
		p = p[:min(int64(len(p)), c.size-c.read)]
	}
	n, err := c.in.Read(p)
	c.read += int64(n)
	return n, err
}

// Rate is the file's sample rate.
func (r *Reader) Rate() int { return int(r.format.Rate) }

// Channels is the number that the file has.
func (r *Reader) Channels() int { return int(r.format.Channels) }

// ShareOf is how much has been read of a file of so many bytes; zero if that size is.
func (r *Reader) ShareOf(size int64) float64 {
	if size == 0 {
		return 0
	}
	return float64(r.audio.read) / float64(size)
}

// Read fills out with the first channel's next samples. It returns io.EOF once there are none.
func (r *Reader) Read(out []float32) (int, error) { return r.ReadChannels([][]float32{out}) }

// ReadChannels is Read for the first len(out) channels. The slices must be of one length.
func (r *Reader) ReadChannels(out [][]float32) (int, error) {
	room := r.format.room()
	stride := room * r.Channels()
	if len(r.raw) < len(out[0])*stride {
		r.raw = make([]byte, len(out[0])*stride)
	}
	n, err := io.ReadFull(&r.audio, r.raw[:len(out[0])*stride])
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	for channel, samples := range out {
		for i := range n / stride {
			samples[i] = r.format.sample(r.raw[i*stride+channel*room:])
		}
	}
	return n / stride, err
}
