package buffer

import "testing"

func TestAnOutgrownArrayGivesUpItsPages(t *testing.T) {
	old := Sized[byte](nil, HugePage)
	old[HugePage/2] = 1
	if grown := Sized(old, 2*HugePage); len(grown) != 2*HugePage || old[HugePage/2] != 0 {
		t.Error("the old array is still in memory")
	}
}
