package gdal

/*
#include <cpl_vsi.h>

static int stat_size(const char *name, long long *size, int *is_folder) {
	VSIStatBufL info;
	if (VSIStatL(name, &info)) return 0;
	*size = info.st_size, *is_folder = VSI_ISDIR(info.st_mode);
	return 1;
}
*/
import "C"

import (
	"fmt"
	"io"
	"io/fs"
	"sync"
	"sync/atomic"
	"unsafe"
)

// Stat looks at a path in GDAL's virtual file systems, such as /vsizip/.
func Stat(name string) (size int64, isFolder bool, err error) {
	var m memory
	defer m.free()
	var bytes C.longlong
	var folder C.int
	if try(func() bool { return C.stat_size(m.text(name), &bytes, &folder) != 0 }) != nil {
		return 0, false, fs.ErrNotExist
	}
	return int64(bytes), folder != 0, nil
}

// List returns the names in a virtual folder.
func List(folder string) (names []string) {
	var m memory
	defer m.free()
	listen(func() { names = takeList(C.VSIReadDir(m.text(folder))) })
	return names
}

// File is a virtual file, open for reading. In an archive, reading backwards is slow.
type File struct {
	mutex  sync.Mutex
	handle *C.VSILFILE
	log    Log
}

// OpenFile opens a virtual file.
func OpenFile(name string) (*File, error) {
	var m memory
	defer m.free()
	f := &File{}
	return f, try(func() bool {
		f.handle = C.VSIFOpenExL(m.text(name), m.text("rb"), 1)
		return f.handle != nil
	})
}

// ReadAt implements io.ReaderAt.
func (f *File) ReadAt(data []byte, offset int64) (n int, err error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	err = tryStrictly(&f.log, func() bool {
		if C.VSIFSeekL(f.handle, C.vsi_l_offset(offset), C.SEEK_SET) == 0 {
			n = int(C.VSIFReadL(unsafe.Pointer(unsafe.SliceData(data)), 1, C.size_t(len(data)), f.handle))
		}
		return true
	})
	if err == nil && n < len(data) {
		err = io.EOF
	}
	return n, err
}

// Close implements io.Closer.
func (f *File) Close() error {
	return tryStrictly(&f.log, func() bool { return C.VSIFCloseL(f.handle) == 0 })
}

// Warnings are what GDAL has said of the file without failing.
func (f *File) Warnings() []string { return f.log.Messages() }

var memoryFolders atomic.Int64

// MemoryFolder holds files in memory, where GDAL can open them, until remove is called.
func MemoryFolder(files map[string][]byte) (folder string, remove func()) {
	var m memory
	folder = fmt.Sprintf("/vsimem/hsiclean-%d", memoryFolders.Add(1))
	C.VSIMkdir(m.text(folder), 0o700)
	for name, content := range files {
		if handle := C.VSIFOpenL(m.text(folder+"/"+name), m.text("wb")); handle != nil {
			C.VSIFWriteL(unsafe.Pointer(unsafe.SliceData(content)), 1, C.size_t(len(content)), handle)
			C.VSIFCloseL(handle)
		}
	}
	return folder, func() {
		C.VSIRmdirRecursive(m.text(folder))
		m.free()
	}
}
