package publish

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnOutputThatIsOpenElsewhereStaysWhole(t *testing.T) {
	folder := newFolder(t)
	data, header := filepath.Join(folder, "a.img"), filepath.Join(folder, "a.hdr")
	d, err := Begin(data, header)
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{data: "old", header: "old", d.Data(): "new", d.Header(): "new"} {
		_ = os.WriteFile(name, []byte(text), 0o666)
	}
	viewer, err := os.Open(data)
	if err != nil {
		t.Fatal(err)
	}
	defer viewer.Close()
	err = d.Commit()
	d.Close()
	if err == nil || !strings.Contains(err.Error(), "close it in any program") {
		t.Errorf("the commit gave %v", err)
	}
	entries, _ := os.ReadDir(folder)
	if len(entries) != 2 || content(data) != "old" || content(header) != "old" {
		t.Errorf("%v are left; %q data has %q header", entries, content(data), content(header))
	}
}
