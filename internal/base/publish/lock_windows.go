package publish

import (
	"errors"
	"os"

	"github.com/gofrs/flock"
	"golang.org/x/sys/windows"
)

const errNoLocks = windows.ERROR_INVALID_FUNCTION

func isBeingRemoved(err error) bool {
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_DELETE_PENDING)
}

// removeAndUnlock must close the file first. Windows removes no open file, so another run that has taken the lock keeps it.
func removeAndUnlock(file *flock.Flock) {
	_ = file.Close()
	_ = os.Remove(file.Path())
}
