package storage

import (
	"cmp"
	"crypto/rand"
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

// createFleeting leaves the removal to Windows, where an open file must keep its name.
func createFleeting(folder string) (*os.File, error) {
	name := filepath.Join(cmp.Or(folder, os.TempDir()), scratchPrefix+rand.Text())
	return os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}
