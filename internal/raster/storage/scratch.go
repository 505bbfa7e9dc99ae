package storage

import (
	"os"

	"hsiclean/internal/base/fault"
)

const scratchPrefix = ".hsiclean-"

// ScratchFile is gone once it is closed, however the process ends. An empty folder is the system's.
func ScratchFile(folder string, size int64) (*os.File, error) {
	f, err := createFleeting(folder)
	if err != nil {
		return nil, scratchError(folder, err)
	}
	if err := f.Truncate(size); err != nil {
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
