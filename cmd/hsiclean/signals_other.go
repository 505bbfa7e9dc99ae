//go:build !windows

package main

import (
	"os/signal"
	"syscall"
)

// surviveFileSizeLimit makes a write past ulimit -f an error to report, and not the end of the process.
func surviveFileSizeLimit() { signal.Ignore(syscall.SIGXFSZ) }
