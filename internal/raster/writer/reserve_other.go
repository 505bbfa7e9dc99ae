//go:build !linux

package writer

import "os"

func reserve(f *os.File, size int64) error { return f.Truncate(size) }
