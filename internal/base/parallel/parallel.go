// Package parallel spreads a loop over threads.
//
// Which worker runs which index varies from run to run. Callers stay
// deterministic by writing results per index and adding them up in order.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Threads resolves a requested thread count: zero means every core.
func Threads(requested int) int {
	if requested > 0 {
		return requested
	}
	return runtime.GOMAXPROCS(0)
}

// For calls body for each index below n. Worker numbers are below threads and
// never run twice at once, so they can index scratch memory.
func For(threads, n int, body func(worker, index int)) {
	var next atomic.Int64
	work := func(worker int) {
		for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
			body(worker, int(i))
		}
	}
	var wait sync.WaitGroup
	for worker := 1; worker < min(threads, n); worker++ {
		wait.Go(func() { work(worker) })
	}
	work(0)
	wait.Wait()
}

// Both runs two jobs, at once if there are threads for it.
func Both(threads int, first, second func()) {
	jobs := [...]func(){first, second}
	For(threads, len(jobs), func(_, job int) { jobs[job]() })
}

// Try is For with a body that can fail. It starts nothing new after a failure, and returns the first.
func Try(threads, n int, body func(worker, index int) error) error {
	var failure atomic.Pointer[error]
	For(threads, n, func(worker, index int) {
		if failure.Load() != nil {
			return
		}
		if err := body(worker, index); err != nil {
			failure.CompareAndSwap(nil, &err)
		}
	})
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}

// StartThreads makes sure that the runtime has that many of the system's threads at hand.
func StartThreads(count int) {
	var started, ended sync.WaitGroup
	started.Add(count)
	for range count {
		ended.Go(func() {
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			started.Done()
			started.Wait()
		})
	}
	ended.Wait()
}

// Span returns the bounds of one of `parts` nearly equal pieces of 0..n.
func Span(n, parts, part int) (from, to int) {
	return part * n / parts, (part + 1) * n / parts
}
