package scene

import (
	"reflect"
	"strings"
	"testing"

	"hsiclean/cube"
)

func TestFallbacksAreToldByReasonBandAndPlace(t *testing.T) {
	left, right := cube.Window{Width: 10, Height: 8}, cube.Window{X: 6, Width: 10, Height: 8}
	noise := []BandFallback{{Band: 0, Reason: "no-information"}, {Band: 1, Reason: "no-information"}}
	found := pool([]solvedTile{
		{window: left, TileFindings: TileFindings{BandFallbacks: noise}},
		{window: right, TileFindings: TileFindings{BandFallbacks: append(noise, BandFallback{Band: 2, Reason: failedCheck, Applied: 0.5})}},
	}, 9, []int{3, 4, 8})
	want := []Fallback{
		{Reason: "no-information", Bands: []int{3, 4}, Window: cube.Window{Width: 16, Height: 8}},
		{Reason: failedCheck, Bands: []int{8}, Window: right, Applied: 0.5},
	}
	if !reflect.DeepEqual(found.Fallbacks, want) {
		t.Errorf("got %+v", found.Fallbacks)
	}
	remarks, warnings := strings.Join(found.Remarks(1), "\n"), strings.Join(found.Warnings(1, ""), "\n")
	if !strings.Contains(remarks, "2 bands of the output (4-5;") || !strings.Contains(warnings, "1 band of the output (9; window 6,0,10,8)") {
		t.Errorf("got the notes %q and the warnings %q", remarks, warnings)
	}
}
