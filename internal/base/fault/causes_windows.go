package fault

import (
	"io/fs"

	"golang.org/x/sys/windows"
)

var badName = cause{
	[]error{windows.ERROR_FILENAME_EXCED_RANGE, windows.ERROR_INVALID_NAME},
	`choose a shorter name, with none of <>:"|?* in it`,
}

var causes = []cause{
	{
		[]error{windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED, windows.ERROR_FILE_TOO_LARGE},
		"free some space, or write elsewhere",
	},
	{[]error{windows.ERROR_WRITE_PROTECT}, "choose a folder that you may write to"},
	// Replacing a file that is open is refused as if for want of permission.
	{
		[]error{fs.ErrPermission, windows.ERROR_SHARING_VIOLATION, windows.ERROR_LOCK_VIOLATION, windows.ERROR_USER_MAPPED_FILE},
		"close it in any program that has it open, or choose a folder that you may write to",
	},
	badName,
	{[]error{fs.ErrNotExist}, "create its folder first"},
}
