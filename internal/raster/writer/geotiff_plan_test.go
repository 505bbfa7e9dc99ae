package writer

import (
	"testing"

	"hsiclean/internal/format/raw"
)

func TestZSTDGetsTheQuickestLevelUnlessAnotherIsAsked(t *testing.T) {
	for _, c := range []struct {
		isCOG          bool
		asked          map[string]string
		key, wantLevel string
	}{
		{false, map[string]string{"COMPRESS": "zstd"}, "ZSTD_LEVEL", "1"},
		{true, map[string]string{"COMPRESS": "ZSTD"}, "LEVEL", "1"},
		{false, map[string]string{"COMPRESS": "ZSTD", "ZSTD_LEVEL": "9"}, "ZSTD_LEVEL", "9"},
		{true, map[string]string{"COMPRESS": "LZW"}, "LEVEL", ""},
	} {
		plan := tiffPlan{isCOG: c.isCOG, asked: c.asked, sampleType: raw.Int16, bands: 3, rows: 20, columns: 30}
		if got := plan.options(1)[c.key]; got != c.wantLevel {
			t.Errorf("%v: %s is %q, want %q", c.asked, c.key, got, c.wantLevel)
		}
	}
}
