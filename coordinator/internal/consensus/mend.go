package consensus

import (
	"encoding/binary"
	"encoding/json"
	"hash/crc64"
	"io"
	"os"
	"path/filepath"
)

// mendOneByte puts right a snapshot's state in which a single byte has changed, and reports whether it did. That saves
// a lone coordinator whose directory has the snapshot only once, as release 1 left it.
func mendOneByte(snapshot string) bool {
	var meta struct {
		Size int64
		CRC  []byte
	}
	description, err := os.ReadFile(filepath.Join(snapshot, metaFile))
	if err != nil || json.Unmarshal(description, &meta) != nil || len(meta.CRC) != crc64.Size {
		return false
	}
	file, err := os.OpenFile(filepath.Join(snapshot, stateFile), os.O_RDWR, 0)
	if err != nil {
		return false
	}
	defer file.Close()
	sum := crc64.New(crc64.MakeTable(crc64.ECMA))
	if size, err := io.Copy(sum, file); err != nil || size != meta.Size {
		return false
	}
	offset, flipped := locateChange(sum.Sum64()^binary.BigEndian.Uint64(meta.CRC), meta.Size)
	b := make([]byte, 1)
	if _, err := file.ReadAt(b, offset); err != nil || flipped == 0 {
		return false
	}
	b[0] ^= flipped
	_, err = file.WriteAt(b, offset)
	return err == nil && file.Sync() == nil
}

// locateChange returns the one byte, and its bits, whose change makes this difference to the CRC of size bytes, or no
// bits. A CRC is linear, so the difference is the change itself, shifted through the register once for each byte from
// there on. Other damage passes for such a change with a chance of size / 2^56.
func locateChange(difference uint64, size int64) (offset int64, flipped byte) {
	for offset = size - 1; offset >= 0; offset-- {
		for range 8 {
			carry := difference >> 63
			difference = (difference^carry*crc64.ECMA)<<1 | carry
		}
		if difference < 1<<8 {
			return offset, byte(difference)
		}
	}
	return 0, 0
}
