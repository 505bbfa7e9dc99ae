package gdal_test

import (
	"os"
	"strings"
	"testing"

	"hsiclean/internal/format/gdal"
)

// Without this, a run that is meant for another GDAL could pass on the system's.
func TestTheExpectedGDALIsLoaded(t *testing.T) {
	expected := os.Getenv("EXPECTED_GDAL")
	if expected == "" {
		t.Skip("any GDAL will do")
	}
	if gdal.Version() != expected {
		t.Errorf("GDAL is %s, not %s", gdal.Version(), expected)
	}
}

func TestAMissingDriverIsNamed(t *testing.T) {
	if err := gdal.CheckDriver("GTiff"); err != nil {
		t.Error(err)
	}
	if err := gdal.CheckDriver("Absent"); err == nil || !strings.Contains(err.Error(), "no Absent driver") {
		t.Errorf("got %v", err)
	}
}
