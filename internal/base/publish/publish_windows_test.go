package publish

import (
	"os"
	"strings"
	"testing"
)

func TestAnOutputThatIsOpenElsewhereStaysWhole(t *testing.T) {
	folder := newFolder(t)
	d := newPairOverOld(t, folder)
	data, header := d.data, d.header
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
