// Package fault tells wrong usage from a failed job.
package fault

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
)

// ErrUsage matches every error that Usage makes.
var ErrUsage = errors.New("invalid option")

type usage struct{ error }

func (usage) Is(target error) bool { return target == ErrUsage }

// Usage formats an error that the user mends by changing the command.
func Usage(format string, args ...any) error { return usage{fmt.Errorf(format, args...)} }

// Writing explains a failure to write `path`, without naming our temporary files.
func Writing(path string, err error) error {
	if _, hasRemedy := errors.AsType[writeError](err); hasRemedy {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	var onPath *fs.PathError
	var onLink *os.LinkError
	if errors.As(err, &onPath) {
		err = onPath.Err
	} else if errors.As(err, &onLink) {
		err = onLink.Err
	}
	return writeError{fmt.Errorf("cannot write %s: %w; %s", path, err, remedyFor(err))}
}

type writeError struct{ error }

func (e writeError) Unwrap() error { return e.error }

// cause is some of the system's errors, and what a user can do about them.
type cause struct {
	errors []error
	remedy string
}

func (c cause) explains(err error) bool {
	return slices.ContainsFunc(c.errors, func(known error) bool { return errors.Is(err, known) })
}

func remedyFor(err error) string {
	for _, c := range causes {
		if c.explains(err) {
			return c.remedy
		}
	}
	return "check the folder and its free space"
}

// IsBadName reports a name that no file can have, such as one that is too long.
func IsBadName(err error) bool { return badName.explains(err) }
