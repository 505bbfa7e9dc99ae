package publish

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"

	"github.com/gofrs/flock"

	"hsiclean/internal/base/tree"
)

// newFolder is emptied in a way that works under Wine too.
func newFolder(t *testing.T) string {
	folder := t.TempDir()
	t.Cleanup(func() { tree.Remove(folder) })
	return folder
}

func content(name string) string {
	data, _ := os.ReadFile(name)
	return string(data)
}

// newPairOverOld is a draft that is ready to replace a data file and its header.
func newPairOverOld(t *testing.T, folder string) *Draft {
	data, header := filepath.Join(folder, "a.img"), filepath.Join(folder, "a.hdr")
	d, err := Begin(data, header)
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{data: "old", header: "old", d.Data(): "new", d.Header(): "new"} {
		_ = os.WriteFile(name, []byte(text), 0o666)
	}
	return d
}

func TestAHeaderNeverPairsWithTheWrongDataWhereverACommitDies(t *testing.T) {
	defer func(normal func(int)) { beforeStep = normal }(beforeStep)
	for last, died := 0, true; died; last++ {
		folder := newFolder(t)
		d := newPairOverOld(t, folder)
		data, header := d.data, d.header
		beforeStep = func(step int) {
			if step == last {
				panic("killed")
			}
		}
		func() {
			defer func() { died = recover() != nil }()
			_ = d.Commit(data + ".aux.xml")
		}()
		_ = d.lock.file.Close() // all that the kernel does for a killed process
		if content(data) == "" || (content(header) != "" && content(header) != content(data)) {
			t.Fatalf("killed before step %d: %q data has %q header", last, content(data), content(header))
		}
		Sweep(data, header)
		if entries, _ := os.ReadDir(folder); len(entries) != 2 || content(header) != content(data) || (!died && content(data) != "new") {
			t.Fatalf("swept after step %d: %v; %q data has %q header", last, entries, content(data), content(header))
		}
	}
}

func TestALiveRunIsLeftAlone(t *testing.T) {
	folder := newFolder(t)
	name := filepath.Join(folder, "a.tif")
	first, _ := Begin(name, "")
	defer first.Close()
	Sweep(name, "")
	if _, err := Begin(name, ""); !errors.Is(err, ErrBusy) {
		t.Fatalf("a second run got %v", err)
	}
	if err := first.CommitBytes([]byte("whole")); err != nil || content(name) != "whole" {
		t.Fatalf("the first run got %v", err)
	}
}

func TestShardsLeaveEachOtherAloneWhereLocksDoNotWork(t *testing.T) {
	defer func(normal func(*flock.Flock) (bool, error)) { tryFlock = normal }(tryFlock)
	for name, lock := range map[string]func(*flock.Flock) (bool, error){
		"missing": func(*flock.Flock) (bool, error) { return false, syscall.ENOSYS },
		"node-local": func(f *flock.Flock) (bool, error) {
			_ = os.Remove(f.Path()) // another node's lock is on a file that this one does not see
			return f.TryLock()
		},
	} {
		if name == "node-local" && runtime.GOOS == "windows" {
			continue // its stand-in removes an open file
		}
		tryFlock = lock
		folder := newFolder(t)
		theirs, ours := filepath.Join(folder, "a.tif"), filepath.Join(folder, "b.tif")
		live, _ := Begin(theirs, "")
		dead, _ := Begin(ours, "")
		_ = os.WriteFile(live.Data(), []byte("whole"), 0o666)
		Sweep(ours, "")
		err := errors.Join(Shared(filepath.Join(folder, "index"), folder, []byte("page")), live.Commit())
		_, deadErr := os.Stat(dead.Folder())
		if err != nil || content(theirs) != "whole" || deadErr == nil {
			t.Errorf("%s locks: error %v, output %q, leftovers stand: %t", name, err, content(theirs), deadErr == nil)
		}
		live.Close()
	}
}
