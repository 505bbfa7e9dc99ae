//go:build !linux && !windows

package batch

import "syscall"

// Elsewhere an orphan runs on, but it can only write into a work folder.
func dieWithParent() *syscall.SysProcAttr { return nil }
