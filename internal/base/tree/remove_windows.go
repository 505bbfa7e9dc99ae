package tree

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Remove removes as much as it can of a file or folder. No result depends on the rest.
// It avoids os.RemoveAll, which needs a call that Debian 12's Wine lacks.
func Remove(name string) {
	var names []string
	_ = filepath.WalkDir(name, func(inner string, _ fs.DirEntry, _ error) error {
		names = append(names, inner)
		return nil
	})
	for _, inner := range slices.Backward(names) {
		_ = os.Remove(inner)
	}
}
