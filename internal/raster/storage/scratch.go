package storage

import (
	"errors"
	"os"

	"hsiclean/internal/base/fault"
)

// ScratchFile has no name, so nothing is left of it however the process ends. An empty folder is the system's.
func ScratchFile(folder string, size int64) (*os.File, error) {
	f, err := os.CreateTemp(folder, ".hsiclean-*")
	if err != nil {
		return nil, scratchError(folder, err)
	}
	err = os.Remove(f.Name())
	err = errors.Join(err, f.Truncate(size))
	if err != nil {
		_ = f.Close()
		return nil, scratchError(folder, err)
	}
	return f, nil
}

func scratchError(folder string, err error) error {
	if folder == "" {
		return fault.Writing("a scratch file in "+os.TempDir(), err)
	}
	return fault.Writing("a scratch file beside the output", err)
}
