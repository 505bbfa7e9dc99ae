package bandlist_test

import (
	"slices"
	"testing"

	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/format/bandlist"
)

func TestLists(t *testing.T) {
	if got, err := bandlist.Parse(" 8 - 10,3, 77"); err != nil || !slices.Equal(got, []int{8, 9, 10, 3, 77}) {
		t.Errorf("got %v, error %v", got, err)
	}
	for _, bad := range []string{"", "0", "5-3", "1,,2", "1-3,2", "-4", "1-999999999", "a"} {
		if _, err := bandlist.Parse(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}

func FuzzLists(f *testing.F) {
	for _, data := range synthetic.Mutations(500, []byte("8-57,77-224,1")) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if bands, err := bandlist.Parse(string(data)); err == nil {
			if again, _ := bandlist.Parse(bandlist.Format(bands)); !slices.Equal(again, bands) {
				t.Fatalf("%v became %v", bands, again)
			}
		}
	})
}
