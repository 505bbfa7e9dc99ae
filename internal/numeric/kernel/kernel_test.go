package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/numeric/linalg"
)

// arena hands out random arrays at odd alignments, and remembers them with a guard value each side.
type arena struct {
	*rand.Rand
	arrays [][]float32
}

func (a *arena) values(n int) []float32 {
	shift := 1 + a.IntN(7)
	whole := make([]float32, shift+n+1)
	for i := range whole {
		whole[i] = float32(a.NormFloat64())
	}
	a.arrays = append(a.arrays, whole)
	return whole[shift : shift+n]
}

func (a *arena) matrix(rows, cols int) Matrix {
	stride := cols + a.IntN(3)
	return Matrix{Rows: rows, Cols: cols, Stride: stride, Data: a.values(rows * stride)}
}

func (a *arena) duals(n int) (duals []int16) {
	for range n {
		duals = append(duals, int16(a.Uint32()))
	}
	return duals
}

func (a *arena) result(values ...float32) { a.arrays = append(a.arrays, values) }

// scene returns a row with missing, infinite and outlying samples, and its bands.
func (a *arena) scene(count, cols int) (Matrix, []Band) {
	observed, bands := a.matrix(count, cols), make([]Band, count)
	for b := range bands {
		bands[b] = Band{0.1, 1.5, 0.7, 0.01, 1.1, float32(b % 2), 0.6}
		observed.Row(b)[a.IntN(cols)] = []float32{7, float32(math.NaN()), float32(math.Inf(1)), 12}[a.IntN(4)]
	}
	return observed, bands
}

func (a *arena) faults(bands, lines int) Faults {
	gains := linalg.Dense(bands, lines, slices.Repeat([]float32{0.8, 1.1, 1.3}, bands*lines))
	return Faults{gains, a.matrix(bands, lines), a.matrix(bands, lines), a.matrix(bands, lines)}
}

var trials = map[string]func(a *arena, m, n int){
	"Mul":               func(a *arena, m, n int) { Mul(a.matrix(m, n), linalg.AsIs, a.matrix(m, 9), a.matrix(9, n)) },
	"MulAdd":            func(a *arena, m, n int) { MulAdd(a.matrix(m, n), linalg.Transposed, a.matrix(5, m), a.matrix(5, n)) },
	"Transpose":         func(a *arena, m, n int) { Transpose(a.matrix(n, m), a.matrix(m, n)) },
	"Combine":           func(a *arena, m, n int) { Combine(a.matrix(m, n), 2, a.matrix(m, n), -3, a.matrix(m, n)) },
	"Dots":              func(a *arena, m, n int) { Dots(a.values(m), a.matrix(m, n), a.matrix(m, n)) },
	"MulOfALargeMatrix": func(a *arena, m, n int) { Mul(a.matrix(m, n), linalg.AsIs, a.matrix(m, 131), a.matrix(131, n)) },
	"AddGram": func(a *arena, m, n int) {
		gram := a.matrix(n, n)
		AddGram(gram, a.matrix(n, 15*m), make([]float32, GramScratch))
		for i := range n {
			clear(gram.Row(i)[i+1:]) // it holds rubbish
		}
	},
	"Correct": func(a *arena, m, n int) {
		row, _ := a.scene(m, n)
		Correct(row, a.faults(m, n), a.values(n))
	},
	"CorrectAlong": func(a *arena, m, n int) {
		row, _ := a.scene(m, n)
		CorrectAlong(row, a.faults(m, 1), a.values(n))
	},
	"Calibrate": func(a *arena, _, n int) {
		row, _ := a.scene(1, n)
		Calibrate(row.Row(0), a.faults(1, n).Gains.Data, a.values(n), 0.7, [2]float32{7, quietNaN})
	},
	"AddSteps": func(a *arena, m, n int) {
		v := func() Matrix { return a.matrix(m, n) }
		terms := slices.Repeat([]StepTerms{{-1, 3, 0.1}, {0.5, 0, 0}}, m)
		AddSteps(&Steps{a.matrix(m, n+1), terms, a.values(n), 0.4, v(), a.values(n), v(), v(), v(), a.values(n), a.values(n)})
	},
	"Stabilise": func(a *arena, m, n int) {
		row, _ := a.scene(m, n)
		Stabilise(row, slices.Repeat([]Growth{{0.2, 0.9, 0.1}, {}}, m))
	},
	"Destabilise": func(a *arena, m, n int) {
		row, _ := a.scene(m, n)
		Destabilise(row, slices.Repeat([]Growth{{0.2, 0.9, 0.1}, {}}, m), 0.7)
	},
	"AddHaarErrors": func(a *arena, m, n int) {
		AddHaarErrors(a.matrix(m, n), [4]Matrix{a.matrix(m, n), a.matrix(m, n), a.matrix(m, n), a.matrix(m, n)}, [3]float32{0.5, 1, 2}, 0.25)
	},
	"Deviations": func(a *arena, m, n int) {
		result, _ := a.scene(m, n)
		terms := ErrorTerms{Centre: 0.1, Gain: 2, Floor: 9, MostKept: 0.7, Darkest: -0.5, Shape: [3]float32{1, 0.4, 0.04}, Offsets: 0.2, Gains: 0.1, Dark: -1}
		Deviations(a.matrix(m, n), result, a.matrix(m, n), slices.Repeat([]ErrorTerms{terms}, m))
	},
	"NarrowAndWiden": func(a *arena, m, n int) {
		missing := math.Float32frombits(0x7fc00001)
		s := Samples{make([]byte, 4*m*n), 4 * n, SampleType(n % 3), 40, missing}
		from, back := a.matrix(m, n), linalg.New(m, n)
		Combine(from, 3, from, 20, Matrix{Rows: m, Cols: n, Data: slices.Repeat([]float32{1}, n)})
		from.Row(0)[a.IntN(n)] = missing
		from.Row(m - 1)[a.IntN(n)] = []float32{2.5, -2.5, 40, 1e9, quietNaN}[a.IntN(5)]
		rows := Narrow(s, from, float32(-100*(1-n%3)*(1-n%3)), 100)
		a.result(float32(rows), float32(Widen(back.Top(rows), s)))
		a.result(back.Data...)
	},
	"FoldLines": func(a *arena, m, n int) {
		weights := a.matrix(m, n)
		for i, v := range weights.Data {
			weights.Data[i] = 0.5 + abs(v)
		}
		FoldLines(a.matrix(3, n), a.matrix(m, n), weights, a.matrix(m, n), 0.7)
	},
	"AddWeighted": func(a *arena, m, n int) { AddWeighted(a.matrix(m, n), a.matrix(m, n), a.values(n)) },
	"AddSlopes": func(a *arena, m, n int) {
		AddSlopes(a.matrix(m, n), a.matrix(m, n), a.matrix(m, n), a.matrix(m, n), a.matrix(m, n), a.values(n))
	},
	"Hartley": func(a *arena, m, n int) {
		p := NewWavePlan(n, 3)
		waves, scratch := a.matrix(p.Size, 3*m), make([]float32, p.Scratch())
		p.Forward(waves, a.matrix(n, 3*m), scratch)
		p.Inverse(a.matrix(n, 3*m), waves, scratch)
	},
	"GatherCentred": func(a *arena, _, n int) { GatherCentred(a.matrix(3, 32), a.matrix(n+2, 32), []int32{2, 0, int32(n)}) },
	"ScatterAdd":    func(a *arena, _, n int) { ScatterAdd(a.matrix(5, n), 1.5, a.matrix(2, n), []int32{4, 1}) },
	"Solve": func(a *arena, m, n int) {
		size := 16 * (1 + m%4)
		system, root := a.matrix(size, size+n), a.matrix(size, 3*size)
		square := system.Block(0, 0, size, size)
		linalg.Gemm(square, linalg.AsIs, root, linalg.Transposed, root, 0)
		Combine(square, 0.01, square, 0, square)
		Solve(system)
		for i := range size {
			clear(square.Row(i)) // it is spoilt
		}
	},
	"ShrinkGradient": func(a *arena, _, n int) {
		dual := a.duals(n)
		for range 2 { // the second reads what the first stored
			ShrinkGradient(a.values(n), dual, a.values(n), a.values(n), GradientStep{0.4, 1.9})
		}
	},
	"UpdateRow": func(a *arena, m, n int) {
		v := func() []float32 { return a.values(m * n) }
		r := ADMMRow{
			m, n, v(), v(), v(), v(), v(), v(), v(), v(), v(), v(), a.duals(m * n), a.duals(m * n), v(), make([]float32, 4*n+1),
			GradientStep{0.4, 1.9}, 0.9, 0.8, 0.7, 2, 1.8,
		}
		r.Observed[a.IntN(m*n)] = float32(math.NaN())
		a.result(UpdateRow(&r))
		a.result(UpdateRow(&r))
	},
	"SolveCyclic": func(a *arena, m, n int) {
		decay := a.values(n)
		for i := range decay {
			decay[i] = 0.38 * a.Float32()
		}
		SolveCyclic(a.matrix(m, n), decay, a.values(n))
	},
	"SpectralMedian": func(a *arena, m, n int) {
		observed, bands := a.scene(m+4, n)
		SpectralMedian(a.matrix(m+4, n), observed, bands, make([]float32, (m+4)*n))
	},
	"Scores": func(a *arena, m, n int) {
		observed, bands := a.scene(m, n)
		Scores(a.matrix(m, n), observed, a.matrix(m, n), bands, 3)
	},
	"Weigh": func(a *arena, m, n int) {
		observed, bands := a.scene(m, n)
		v := func() Matrix { return a.matrix(m, n) }
		w := Weighing{observed, v(), v(), v(), v(), v(), a.matrix(1, n).Data, nil, bands, make([]float32, WeighScratch(m, n)), 1.2, 1.1}
		for b := 0; b < m; b += 2 {
			bands[b].Odds = 1e-6 // which makes most samples sure
		}
		a.result(Weigh(&w))
		w.Cleaned, w.Tallies = v(), make([]Tally, m)
		a.result(Weigh(&w))
		for _, t := range w.Tallies {
			a.result(t.Valid, t.Weight, t.Square, t.Isolated)
		}
	},
	"Restore": func(a *arena, m, n int) {
		observed, bands := a.scene(m, n)
		Restore(observed, a.matrix(m, n), a.matrix(m, n), bands, 0.1, make([]float32, (2*m+5)*n))
	},
	"WidenRanges": func(a *arena, m, n int) {
		row, _ := a.scene(m, n)
		ranges, out := slices.Repeat([]Range{{0.1, 0.2}}, m), a.matrix(m, 2)
		WidenRanges(ranges, row)
		for b, r := range ranges {
			out.Row(b)[0], out.Row(b)[1] = r.Low, r.High
		}
	},
	"Blend": func(a *arena, m, n int) {
		row, _ := a.scene(m, n)
		result, _ := a.scene(m, n)
		Blend(row, result, slices.Repeat([]Range{{-0.5, 0.7}}, m), slices.Repeat([]float32{1, 0.3, 0}, m))
	},
	"Removed": func(a *arena, m, n int) {
		before, bands := a.scene(m, n)
		Removed(a.matrix(m, n), before, a.matrix(m, n), a.matrix(m, n), bands)
	},
	"PatchSums": func(a *arena, m, n int) {
		PatchSums(a.matrix(m, n), [3]Matrix{a.matrix(m, n), a.matrix(m, n), a.matrix(m, n)}, 0.5, make([]float32, PatchSumsRows*(n+1)))
	},
	"Select": func(a *arena, m, n int) {
		row, _ := a.scene(m, n)
		for _, within := range []bool{false, true} {
			marks := a.matrix(m, n)
			for _, place := range Select(make([]int32, m*n), row, slices.Repeat([]Range{{-0.3, 7}, {quietNaN, quietNaN}}, m), within) {
				marks.Row(int(place) / n)[int(place)%n] = 5
			}
		}
	},
	"Repair": func(a *arena, m, n int) {
		observed, bands := a.scene(m, n)
		Repair(observed, a.matrix(m, n), a.matrix(m, n), a.matrix(m, n), bands)
	},
	"FilterBlocks": func(a *arena, m, n int) {
		depth, cols := BlockMaps*(1+m%2), 1+n%9
		padded := func() Matrix { return a.matrix(m+m%2+2*BlockBorder, (cols+cols%2+2*BlockBorder)*depth) }
		var noise [BlockSize * BlockSize]float32
		for i := range noise {
			noise[i] = 0.1 + a.Float32()
		}
		step := []int{FineStep, CoarseStep}[n%2]
		for _, pilot := range []Matrix{{}, padded()} {
			FilterBlocks(&BlockFilter{a.matrix(m, cols*depth), padded(), pilot, depth, depth - BlockMaps, step, &noise, make([]float32, BlockScratch*cols)})
		}
	},
	"NearestOfMany": func(a *arena, m, n int) {
		features := a.matrix(1, 256*m+n)
		for i := range features.Row(0) {
			features.Data[i] = float32(int(40*features.Data[i]) + i%256*(n%2*100)) // with ties, and the nearest a group apart
		}
		for _, i := range Nearest(make([]int32, 40), 40, features, 0, make([]float32, features.Cols)) {
			a.result(float32(i))
		}
	},
	"Nearest": func(a *arena, m, n int) {
		for _, i := range Nearest(make([]int32, 10), 10, a.matrix(m, n), n/2, make([]float32, n)) {
			a.result(float32(i))
		}
	},
}

func onPath(p path, run func()) {
	defer func(old path) { active = old }(active)
	active = p
	run()
}

func TestEveryVectorPathMatchesItsTwin(t *testing.T) {
	if widestPath() == portable {
		t.Skip("this build has no vector path")
	}
	for name, trial := range trials {
		for p := portable + 1; p <= widestPath(); p++ {
			t.Run(name+"/"+pathNames[p], func(t *testing.T) {
				for _, m := range []int{1, 2, 7, 12, 19} {
					for _, n := range []int{1, 2, 3, 4, 7, 8, 15, 16, 17, 33, 48, 64, 67, 131} {
						run := func(p path) [][]float32 {
							a := &arena{Rand: rand.New(rand.NewPCG(uint64(m), uint64(n)))}
							onPath(p, func() { trial(a, m, n) })
							return a.arrays
						}
						if err := sameArrays(run(portable), run(p)); err != nil {
							t.Fatalf("%dx%d: %v", m, n, err)
						}
					}
				}
			})
		}
	}
}

func sameArrays(want, got [][]float32) error {
	if len(want) != len(got) {
		return fmt.Errorf("%d results, want %d", len(got), len(want))
	}
	for k := range want {
		for i, w := range want[k] {
			g := got[k][i]
			if same := g == w || (cube.Missing(g) && cube.Missing(w)) || abs(g-w) <= 1e-3*(1+abs(w)); !same {
				return fmt.Errorf("array %d, value %d is %g, want %g", k, i, g, w)
			}
		}
	}
	return nil
}

func TestSolveUndoesAProduct(t *testing.T) {
	a := &arena{Rand: rand.New(rand.NewPCG(1, 1))}
	root, wanted, system, found := a.matrix(32, 90), linalg.Dense(32, 5, a.values(32*5)), linalg.New(32, 37), linalg.New(32, 5)
	square, right := system.Block(0, 0, 32, 32), system.Block(0, 32, 32, 5)
	linalg.Gemm(square, linalg.AsIs, root, linalg.Transposed, root, 0)
	Mul(right, linalg.AsIs, square, wanted)
	Solve(system)
	Add(found, right)
	if err := sameArrays([][]float32{wanted.Data}, [][]float32{found.Data}); err != nil {
		t.Fatal(err)
	}
}

func TestPathCanBeLimitedButNotRaised(t *testing.T) {
	if choosePath("none") != portable || choosePath("avx512") != widestPath() || choosePath("") != widestPath() {
		t.Fatal("HSICLEAN_VECTOR chose the wrong path")
	}
}

// BenchmarkThinProduct is the case for Mul: "none" is the BLAS.
func BenchmarkThinProduct(b *testing.B) {
	spectra, row, maps := linalg.New(16, 191), linalg.New(191, 256), linalg.New(16, 256)
	for p := portable; p <= widestPath(); p++ {
		b.Run(pathNames[p], func(b *testing.B) {
			onPath(p, func() {
				for b.Loop() {
					Mul(maps, linalg.AsIs, spectra, row)
					Mul(row, linalg.Transposed, spectra, maps)
				}
			})
			b.ReportMetric(4*16*191*256*float64(b.N)/1e9/b.Elapsed().Seconds(), "GFLOP/s")
		})
	}
}

func TestARareMaterialCountsLittleInItsLine(t *testing.T) {
	const bands, columns = 20, 2
	observed, zeros := linalg.New(bands, columns), linalg.New(bands, columns)
	for b := range bands {
		copy(observed.Row(b), []float32{0.5, 200})
	}
	band := Band{Gain: 1, Precision: 1, Odds: 1e-6, Boost: 1}
	w := Weighing{
		LineShares: []float32{1, 1},
		Observed:   observed, Model: zeros, Offsets: zeros,
		Cleaned: linalg.New(bands, columns), LineSum: linalg.New(bands, columns), LineWeight: linalg.New(bands, columns),
		Bands: slices.Repeat([]Band{band}, bands), Tallies: make([]Tally, bands),
		Scratch: make([]float32, WeighScratch(bands, columns)), Typical: 1.15, Widen: 1,
	}
	Weigh(&w)
	if kept, weights := w.Cleaned.Row(9)[1], w.LineWeight.Row(9); kept < 199 || weights[0] < 1 || weights[1] > 1e-3 {
		t.Errorf("it became %g, and the weights are %v", kept, weights)
	}
}
