package srlrtr

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Solver owns the working memory, so that many cubes can reuse it. Its zero value is ready.
// It solves one cube at a time, and the result does not depend on Threads.
type Solver struct {
	// Threads is how many cores to use; 0 means all.
	Threads int
	// Progress, if set, receives the share of the work that is done.
	Progress func(done float64)
	// Spectra, if set, fixes C to the Result.Spectra of an earlier solve with the same bands and rank.
	// On its own, a small tile spends its spare spectra on dead lines and stripes.
	Spectra []float32
	// Flags, if set, are those of the cube. The Solver adds cube.Impulse for its sparse noise, which includes
	// dead lines and strong stripes.
	Flags *cube.Flags

	observed *cube.Cube // Y
	memory   []float32

	// These have Y's shape; kernel.ADMMRow says what each holds.
	clean, gaussian, dataTarget, smoothTarget, rankTarget []float32
	bandDual, rowDual, columnDual                         []int16
	waves                                                 []float32 // Z, transformed along bands and columns

	spectra linalg.Matrix // Cᵀ: rank x bands
	maps    []float32     // G: rows x rank x columns
	system  smoothSystem
	edges   []float32 // two image rows for each stretch of a sweep
	// One of each for every thread.
	sweeps  []sweep
	scratch [][]float32
}

// Result describes a finished solve.
type Result struct {
	// Iterations is how many ran before the stopping rule held.
	Iterations int
	// Spectra is C, one spectrum after another.
	Spectra []float32
}

// Denoise runs a new Solver on all cores.
func Denoise(ctx context.Context, c *cube.Cube, o Options) (Result, error) {
	return new(Solver).Denoise(ctx, c, o)
}

// Memory is about how many bytes a Solver needs for a cube of this size, besides the cube.
func Memory(bands, rows, columns, threads int) int64 {
	row := int64(bands) * int64(columns)
	side := int64(max(rows, columns))
	// These count float32s. Five arrays of them and three of int16 make 13 halves.
	arrays := (13*row/2 + int64(waveStride(bands, columns))) * int64(rows)
	grams := (2*rowGroups + 8) * int64(bands) * int64(bands)
	shared := arrays + grams + 4*side*side + 3*buffer.HugePage/4
	perThread := sweepRows*row + 6*side*side + buffer.HugePage/2
	return 4 * (shared + int64(threads)*perThread)
}

// Denoise replaces c by its clean part X. Missing samples do not enter the fit, and stay missing.
// After an error c is unchanged.
func (s *Solver) Denoise(ctx context.Context, c *cube.Cube, o Options) (Result, error) {
	if err := cmp.Or(o.Validate(), s.Flags.CheckShape(c)); err != nil {
		return Result{}, err
	}
	if len(c.Data) == 0 {
		return Result{}, nil
	}
	rank := min(o.Rank, c.Bands)
	if s.Spectra != nil && len(s.Spectra) != rank*c.Bands {
		return Result{}, fmt.Errorf("the fixed spectra have %d values, not %d for each of %d bands", len(s.Spectra), rank, c.Bands)
	}
	s.start(c, rank)
	var result Result
	penalty := firstPenalty(o)
	for result.Iterations < o.Iterations {
		if err := ctx.Err(); err != nil {
			return result, err
		}
		s.updateMapsAndSmooth(float32(o.LambdaG / penalty.now))
		if s.Spectra == nil {
			finite := s.updateSpectra()
			if !finite {
				return result, errOverflow
			}
		}
		change, norm := s.updateElements(penalty.constants(o))
		if math.IsNaN(norm) || math.IsInf(norm, 0) {
			return result, errOverflow
		}
		result.Iterations++
		if s.Progress != nil {
			s.Progress(float64(result.Iterations) / float64(o.Iterations))
		}
		if o.Tolerance > 0 && change <= o.Tolerance*norm {
			break
		}
		penalty.grow(o)
	}
	if s.Flags != nil {
		s.flagSparse(o)
	}
	parallel.For(s.threads(), c.Rows, func(_, row int) {
		out := c.Row(row)
		for i, v := range s.row(s.clean, row).Data {
			if !cube.Missing(out[i]) {
				out[i] = v
			}
		}
	})
	result.Spectra = s.spectra.Data
	return result, nil
}

func (s *Solver) threads() int { return parallel.Threads(s.Threads) }

// row views one image row of an array with Y's shape.
func (s *Solver) row(array []float32, row int) linalg.Matrix {
	c := s.observed
	return linalg.Dense(c.Bands, c.Columns, array[row*c.Bands*c.Columns:])
}

// mapsRow views one image row of every map.
func (s *Solver) mapsRow(row int) linalg.Matrix {
	rank := s.spectra.Rows
	columns := s.observed.Columns
	return linalg.Dense(rank, columns, s.maps[row*rank*columns:])
}

// stagger, in float32s, keeps arrays that are walked side by side from competing for the same cache sets.
const stagger = 7 * 16

// start sets X = Y, C to the fixed or the leading spectra, G to match, and all else to zero.
func (s *Solver) start(c *cube.Cube, rank int) {
	s.observed = c
	s.allocate(rank)
	s.fillClean()
	if s.Spectra == nil {
		s.spectra = s.leadingSpectra(rank)
	} else {
		s.spectra = linalg.New(rank, c.Bands)
		copy(s.spectra.Data, s.Spectra)
	}
	parallel.For(s.threads(), c.Rows, func(_, row int) {
		clean := s.row(s.clean, row)
		copy(s.row(s.dataTarget, row).Data, clean.Data)
		copy(s.row(s.rankTarget, row).Data, clean.Data)
		s.projectRow(row)
	})
	s.system.plan(c.Bands, c.Columns)
}

// allocate cuts the arrays of Y's shape from one zeroed block.
func (s *Solver) allocate(rank int) {
	c := s.observed
	for len(s.scratch) < s.threads() {
		s.sweeps = append(s.sweeps, sweep{})
		s.scratch = append(s.scratch, nil)
	}
	size := wholeVectors(len(c.Data)) + stagger
	half := wholeVectors(len(c.Data)/2+1) + stagger
	s.memory = buffer.Zeroed(s.memory, 5*size+3*half+c.Rows*waveStride(c.Bands, c.Columns))
	rest := s.memory
	for _, array := range []*[]float32{&s.clean, &s.dataTarget, &s.rankTarget, &s.gaussian, &s.smoothTarget} {
		*array = rest[:len(c.Data)]
		rest = rest[size:]
	}
	for _, dual := range []*[]int16{&s.bandDual, &s.rowDual, &s.columnDual} {
		*dual = buffer.View[int16](buffer.Bytes(rest))[:len(c.Data)]
		rest = rest[half:]
	}
	s.waves = rest
	s.maps = buffer.Sized(s.maps, c.Rows*rank*c.Columns)
}

// leadingSpectra returns the first eigenvectors of X Xᵀ.
func (s *Solver) leadingSpectra(rank int) linalg.Matrix {
	bands := s.observed.Bands
	grams := s.sumOverRows(bands, func(gram linalg.Matrix, row int, scratch []float32) {
		kernel.AddGram(gram, s.row(s.clean, row), scratch)
	})
	_, vectors := linalg.Eigen(linalg.SumSymmetric(nil, grams), bands, rank)
	return linalg.Narrow(rank, bands, vectors)
}

// fillClean copies Y to X, with the band's mean where Y is missing.
func (s *Solver) fillClean() {
	c := s.observed
	squares := s.sumOverRows(1, func(sum linalg.Matrix, row int, _ []float32) {
		clean := s.row(s.clean, row)
		copy(clean.Data, c.Row(row))
		kernel.Dots(sum.Data, clean, clean)
	})
	parallel.For(s.threads(), c.Bands, func(_, band int) {
		hasGaps := func(sum linalg.Matrix) bool { return cube.Missing(sum.Data[band]) }
		if !slices.ContainsFunc(squares, hasGaps) {
			return
		}
		sum := 0.0
		count := 0
		for row := range c.Rows {
			for _, v := range c.Line(band, row) {
				if !cube.Missing(v) {
					sum += float64(v)
					count++
				}
			}
		}
		mean := float32(sum / float64(max(count, 1)))
		for row := range c.Rows {
			line := s.row(s.clean, row).Row(band)
			for i, v := range line {
				if cube.Missing(v) {
					line[i] = mean
				}
			}
		}
	})
}

// rowGroups is fixed, so that sums are rounded alike on any number of threads.
const rowGroups = 16

// sumOverRows gives each group of rows its own matrix of `rows` by bands to add to.
func (s *Solver) sumOverRows(rows int, add func(sum linalg.Matrix, row int, scratch []float32)) []linalg.Matrix {
	sums := make([]linalg.Matrix, rowGroups)
	parallel.For(s.threads(), rowGroups, func(worker, group int) {
		sums[group] = linalg.New(rows, s.observed.Bands)
		s.scratch[worker] = buffer.Sized(s.scratch[worker], kernel.GramScratch)
		from, to := parallel.Span(s.observed.Rows, rowGroups, group)
		for row := from; row < to; row++ {
			add(sums[group], row, s.scratch[worker])
		}
	})
	return sums
}

// penalty is β in three iterations running: the fused pass ends one iteration and starts the next.
type penalty struct{ old, now, next float64 }

// largestPenalty keeps β finite however long it grows; X has long stopped moving by then.
const largestPenalty = 1e30

func firstPenalty(o Options) penalty { return penalty{o.Beta, o.Beta, o.Beta * o.BetaGrowth} }

func (p *penalty) grow(o Options) {
	*p = penalty{p.now, p.next, min(p.next*o.BetaGrowth, largestPenalty)}
}

func (p *penalty) constants(o Options) kernel.ADMMRow {
	return kernel.ADMMRow{
		Gradient: kernel.GradientStep{
			Threshold: float32(o.LambdaTV / p.old),
			Release:   float32(1 + p.old/p.now),
		},
		OldOverNew:      float32(p.old / p.now),
		NewOverNext:     float32(p.now / p.next),
		SparseThreshold: float32(o.LambdaS / p.now),
		DualNow:         float32(2 * o.LambdaN / p.now),
		DualNext:        float32(2 * o.LambdaN / p.next),
	}
}
