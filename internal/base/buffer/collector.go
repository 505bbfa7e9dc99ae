package buffer

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Our heap is a few large arrays, so Go's default would let garbage take as many fresh pages again. But each collection
// stops every thread, so a small heap may grow by leastGarbage. A memory limit overrides both.
const garbagePercent, leastGarbage = 10, 48 << 20

// PaceCollector is for a main package, to call once.
func PaceCollector() {
	const smallestHeap = 4 << 20 // as the runtime counts it
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	var pace func(before int)
	pace = func(before int) {
		metrics.Read(live)
		percent := max(garbagePercent, int(100*leastGarbage/max(live[0].Value.Uint64(), smallestHeap)))
		if 4*percent < 3*before || 3*percent > 4*before { // setting it stops the threads too
			debug.SetGCPercent(percent)
			before = percent
		}
		runtime.AddCleanup(new(*int), pace, before) // after the next collection
	}
	pace(0)
}
