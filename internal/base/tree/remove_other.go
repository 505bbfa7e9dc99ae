//go:build !windows

package tree

import "os"

// Remove removes as much as it can of a file or folder. No result depends on the rest.
func Remove(name string) { _ = os.RemoveAll(name) }
