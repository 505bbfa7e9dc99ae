// Package roofline lets benchmarks set each stage of a solver against what the machine can do.
package roofline

import (
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Table gathers the stages of several runs.
type Table struct {
	stages []*stage
}

type stage struct {
	name                  string
	seconds, flops, bytes float64
}

// Time runs a stage that reads and writes the given number of bytes of main memory.
func (t *Table) Time(name string, bytes float64, run func()) {
	i := slices.IndexFunc(t.stages, func(s *stage) bool { return s.name == name })
	if i < 0 {
		i, t.stages = len(t.stages), append(t.stages, &stage{name: name})
	}
	kernel.Flops = new(atomic.Int64)
	s, start := t.stages[i], time.Now()
	run()
	s.seconds, s.flops, s.bytes = s.seconds+time.Since(start).Seconds(), s.flops+float64(kernel.Flops.Load()), s.bytes+bytes
	kernel.Flops = nil
}

// bestRate runs work on every core, and returns the best of several rates.
func bestRate(amount float64, work func(core int)) (rate float64) {
	cores := parallel.Threads(0)
	for range 8 {
		start := time.Now()
		parallel.For(cores, cores, func(_, core int) { work(core) })
		rate = max(rate, amount*float64(cores)/time.Since(start).Seconds())
	}
	return rate
}

// Print measures the machine, and prints the table in Markdown.
func (t *Table) Print() {
	const size, side = 64 << 20, 512
	memory := buffer.Sized[float32](nil, size*parallel.Threads(0))
	bandwidth := bestRate(8*size, func(core int) {
		part := linalg.Dense(1, size, memory[core*size:])
		kernel.Add(part, part)
	})
	sgemm := bestRate(10*2*side*side*side, func(core int) {
		a, c := linalg.Dense(side, side, memory[core*size:]), linalg.Dense(side, side, memory[core*size+side*side:])
		for range 10 {
			linalg.Gemm(c, linalg.AsIs, a, linalg.AsIs, a, 0)
		}
	})
	var total float64
	for _, s := range t.stages {
		total += s.seconds
	}
	fmt.Printf("| Stage | Share of time | Of memory bandwidth (%.0f GB/s) | Of sgemm rate (%.0f GFLOP/s) |\n|---|---|---|---|\n", bandwidth/1e9, sgemm/1e9)
	for _, s := range t.stages {
		if s.seconds > total/100 {
			fmt.Printf("| %s | %.0f%% | %.0f%% | %.0f%% |\n", s.name, 100*s.seconds/total, 100*s.bytes/s.seconds/bandwidth, 100*s.flops/s.seconds/sgemm)
		}
	}
}
