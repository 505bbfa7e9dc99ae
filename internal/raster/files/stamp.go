package files

import (
	"fmt"
	"os"
)

// Stamps remember how files on disk stood.
type Stamps map[string]os.FileInfo

// Stamp leaves out what is not a regular file: a folder changes with the outputs that are put in it.
func Stamp(names []string) Stamps {
	stamps := Stamps{}
	for _, name := range names {
		info, err := os.Stat(name)
		if err == nil && info.Mode().IsRegular() {
			stamps[name] = info
		}
	}
	return stamps
}

// CheckUnchanged fails if a file has been written, replaced or removed since.
func (s Stamps) CheckUnchanged() error {
	for name, before := range s {
		now, err := os.Stat(name)
		if err != nil || !os.SameFile(before, now) || now.Size() != before.Size() || !now.ModTime().Equal(before.ModTime()) {
			return fmt.Errorf("%s changed while it was being read; run again when nothing else writes it", name)
		}
	}
	return nil
}
