//go:build !windows

package publish

import (
	"os"
	"syscall"

	"github.com/gofrs/flock"
)

const errNoLocks = syscall.ENOLCK

// Removing a file takes one step here, so no other run can see it under way.
func isBeingRemoved(error) bool { return false }

// removeAndUnlock removes the file while it is still ours, and so never another run's lock.
func removeAndUnlock(file *flock.Flock) {
	_ = os.Remove(file.Path())
	_ = file.Close()
}
