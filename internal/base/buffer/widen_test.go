package buffer

import (
	"runtime"
	"testing"
)

func TestWideningTakesLittleOfAHugeBudget(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	WidenPages(1 << 45)
	runtime.ReadMemStats(&after)
	if taken := after.TotalAlloc - before.TotalAlloc; taken > 2<<30 {
		t.Errorf("it asked for %d bytes", taken)
	}
}
