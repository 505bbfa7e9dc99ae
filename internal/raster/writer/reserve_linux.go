package writer

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// reserve sizes a file and claims its disk space, so that a full disk shows before the work and not after.
func reserve(f *os.File, size int64) error {
	err := unix.Fallocate(int(f.Fd()), 0, 0, size)
	if errors.Is(err, unix.ENOSPC) || errors.Is(err, unix.EDQUOT) {
		return err
	}
	return f.Truncate(size) // not every file system can reserve
}
