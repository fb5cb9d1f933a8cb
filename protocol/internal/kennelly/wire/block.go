package wire

import (
	"encoding/binary"
	"hash/crc32"
	"slices"
)

// Offset is a block's place in its stream: an epoch's low bits, and then a Mark.
type Offset uint32

// Offsets is how many there are.
const Offsets = 1 << 24

// Block is some bytes of a stream, and where they belong.
type Block struct {
	Offset Offset
	Data   []byte
}

const (
	offsetBytes = 3
	// BlockOverhead is the bytes of a block's offset and check.
	BlockOverhead = offsetBytes + crc32.Size
)

// BlockBits is what goes into the code for a block with so many bytes of data.
func BlockBits(size int) int { return 8 * (size + BlockOverhead) }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// blockCheck covers the link too, though that is not among the block's bytes.
func blockCheck(link LinkID, body []byte) uint32 {
	return crc32.Update(crc32.Checksum(binary.BigEndian.AppendUint16(nil, uint16(link)), castagnoli), castagnoli, body)
}

func (b Block) pack(link LinkID) []byte {
	body := slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(b.Offset))[4-offsetBytes:], b.Data)
	return binary.BigEndian.AppendUint32(body, blockCheck(link, body))
}

// ParseBlock reports false if the check fails.
func ParseBlock(link LinkID, raw []byte) (Block, bool) {
	end := len(raw) - crc32.Size
	if end <= offsetBytes || binary.BigEndian.Uint32(raw[end:]) != blockCheck(link, raw[:end]) {
		return Block{}, false
	}
	return Block{Offset(binary.BigEndian.Uint32(raw) >> 8), raw[offsetBytes:end:end]}, true
}
