package buffer

import "golang.org/x/sys/unix"

// preferHugePages saves all but one in 512 page faults, which cost more than a pass over the data.
func preferHugePages(memory []byte) {
	_ = unix.Madvise(memory, unix.MADV_HUGEPAGE) // only a hint
}

// releasePages gives memory back to the system. It reads as zeros afterwards.
func releasePages(memory []byte) { _ = unix.Madvise(memory, unix.MADV_DONTNEED) }
