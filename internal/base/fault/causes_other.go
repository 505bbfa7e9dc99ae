//go:build !windows

package fault

import (
	"io/fs"
	"syscall"
)

var badName = cause{[]error{syscall.ENAMETOOLONG}, "choose a shorter name, with room for the endings of its header and sidecars"}

var causes = []cause{
	{[]error{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG}, "free some space, or write elsewhere"},
	{[]error{fs.ErrPermission, syscall.EROFS}, "choose a folder that you may write to"},
	badName,
	{[]error{syscall.ENOTDIR}, "a file stands where its folder should be, so choose another"},
	{[]error{fs.ErrNotExist}, "create its folder first"},
}
