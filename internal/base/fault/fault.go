// Package fault tells wrong usage from a failed job.
package fault

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
)

// ErrUsage matches every error that Usage makes.
var ErrUsage = errors.New("invalid option")

type usage struct{ error }

func (usage) Is(target error) bool { return target == ErrUsage }

// Usage formats an error that the user mends by changing the command.
func Usage(format string, args ...any) error { return usage{fmt.Errorf(format, args...)} }

// Writing explains a failure to write `path`, without naming our temporary files.
func Writing(path string, err error) error {
	var onPath *fs.PathError
	var onLink *os.LinkError
	if errors.As(err, &onPath) {
		err = onPath.Err
	} else if errors.As(err, &onLink) {
		err = onLink.Err
	}
	remedy := "check the folder and its free space"
	switch {
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT), errors.Is(err, syscall.EFBIG):
		remedy = "free some space, or write elsewhere"
	case errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.EROFS):
		remedy = "choose a folder that you may write to"
	case errors.Is(err, syscall.ENAMETOOLONG):
		remedy = "choose a shorter name, with room for the endings of its header and sidecars"
	case errors.Is(err, syscall.ENOTDIR):
		remedy = "a file stands where its folder should be, so choose another"
	case errors.Is(err, fs.ErrNotExist):
		remedy = "create its folder first"
	}
	return fmt.Errorf("cannot write %s: %w; %s", path, err, remedy)
}
