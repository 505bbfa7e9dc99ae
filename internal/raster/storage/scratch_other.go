//go:build !windows

package storage

import "os"

// createFleeting takes the file's name away at once.
func createFleeting(folder string) (*os.File, error) {
	f, err := os.CreateTemp(folder, scratchPrefix)
	if err != nil {
		return nil, err
	}
	if err := os.Remove(f.Name()); err != nil {
		_ = f.Close()
		return nil, err
	}
	return f, nil
}
