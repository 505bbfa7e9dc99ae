package publish

import (
	"errors"
	"os"

	"github.com/gofrs/flock"
)

// ErrBusy means that a live process holds the lock.
var ErrBusy = errors.New("another run is writing it")

// Lock is a lock file that leaves nothing behind when it is released.
type Lock struct{ file *flock.Flock }

// tryFlock lets tests stand in for a cluster's file system.
var tryFlock = (*flock.Flock).TryLock

// TryLock takes the lock or returns ErrBusy.
func TryLock(path string) (*Lock, error) {
	for {
		file := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
		locked, err := tryFlock(file)
		switch {
		case errors.Is(err, errors.ErrUnsupported), errors.Is(err, errNoLocks):
			return &Lock{file}, nil // some cluster file systems are mounted without locks
		case isBeingRemoved(err):
			return nil, ErrBusy
		case err != nil:
			return nil, err
		case !locked:
			return nil, ErrBusy
		}
		// The last owner may have removed this file between our opening and locking it.
		held, err := file.Stat()
		if named, nameErr := os.Stat(path); err == nil && nameErr == nil && os.SameFile(held, named) {
			return &Lock{file}, nil
		}
		_ = file.Close()
	}
}

// Release gives the lock up.
func (l *Lock) Release() { removeAndUnlock(l.file) }
