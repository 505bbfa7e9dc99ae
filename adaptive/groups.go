package adaptive

import (
	"cmp"
	"math"
	"slices"

	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// round is one pass of the non-local filter: similar patches are grouped, and each group is
// Wiener-filtered across all maps at once, with the covariance of its pilot.
type round struct {
	patch    int // side, in pixels
	maps     int // at most this many of the strongest maps take part
	features int // at most this many cosine coefficients of a patch are filtered
	group    int // patches in a group
	area     int // side of the square in which they are sought
}

// Small patches see all maps together; larger ones then see more of the strong maps' shapes.
var rounds = []round{{2, 32, 64, 40, 48}, {3, 16, 64, 64, 54}}

const (
	// searchFeatures of the strongest coefficients decide which patches are alike.
	searchFeatures = 16
	// The pilot still holds some noise, so its covariance is taken at a discount.
	pilotDiscount = 0.8
)

func (t *tile) filterGroups() {
	c := t.observed
	if min(c.Rows, c.Columns) < kernel.BlockSize {
		return
	}
	t.fillVoids()
	for _, r := range rounds {
		r.maps = min(r.maps, t.spectra.rank)
		f := t.chooseFeatures(r)
		down, across := (c.Rows+r.area-1)/r.area, (c.Columns+r.area-1)/r.area
		t.each(down*across, func(w *worker, i int) {
			a := area{round: r, tile: t, features: f}
			a.top, a.bottom = parallel.Span(c.Rows, down, i/across)
			a.left, a.right = parallel.Span(c.Columns, across, i%across)
			if t.ctx.Err() == nil {
				a.filter(w)
			}
		})
		t.pilot, t.spare = t.spare, t.pilot
	}
}

// features turn a patch into its strongest cosine coefficients, scaled to unit noise, and back.
// Each matrix belongs to one pixel of the patch.
type features struct {
	count         int
	forward, back []linalg.Matrix
}

func (t *tile) chooseFeatures(r round) features {
	type candidate struct {
		pattern         []float32
		mapIndex        int
		variance, noise float32
	}
	cosines, pixels := cosineBasis(r.patch), r.patch*r.patch
	byPattern := make([][]candidate, pixels)
	t.each(pixels, func(_ *worker, k int) {
		down, across := cosines.Row(k/r.patch), cosines.Row(k%r.patch)
		pattern, noise := make([]float32, pixels), t.noiseVariance(down, across)
		for i := range pattern {
			pattern[i] = down[i/r.patch] * across[i%r.patch]
		}
		for m, variance := range t.patternVariances(r, pattern) {
			byPattern[k] = append(byPattern[k], candidate{pattern, m, variance / noise, noise})
		}
	})
	candidates := slices.Concat(byPattern...)
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.variance, a.variance) })
	candidates = candidates[:min(len(candidates), r.features)]
	f := features{count: mapDepth(len(candidates))}
	for i := range pixels {
		forward, back := linalg.New(r.maps, f.count), linalg.New(f.count, mapDepth(r.maps))
		for k, c := range candidates {
			deviation := float32(math.Sqrt(float64(c.noise)))
			forward.Row(c.mapIndex)[k], back.Row(k)[c.mapIndex] = c.pattern[i]/deviation, c.pattern[i]*deviation
		}
		f.forward, f.back = append(f.forward, forward), append(f.back, back)
	}
	return f
}

// patternVariances measures a pattern in each pilot map, on a lattice of patches.
func (t *tile) patternVariances(r round, pattern []float32) []float32 {
	const lattice = 16
	m := t.pilot
	sums, squares, values := make([]float64, r.maps), make([]float64, r.maps), make([]float32, r.maps)
	for spot := range lattice * lattice {
		row, column := spot/lattice*(m.rows-r.patch)/(lattice-1), spot%lattice*(m.columns-r.patch)/(lattice-1)
		clear(values)
		for i, weight := range pattern {
			for k, v := range m.pixel(row+i/r.patch, column+i%r.patch)[:r.maps] {
				values[k] += weight * v
			}
		}
		for k, v := range values {
			sums[k], squares[k] = sums[k]+float64(v), squares[k]+float64(v)*float64(v)
		}
	}
	for k := range values {
		values[k] = float32(squares[k] - sums[k]*sums[k]/(lattice*lattice))
	}
	return values
}

// area filters one rectangle of pixels, using every patch that touches it. It writes only its own
// pixels, so areas need no order.
type area struct {
	round
	tile                     *tile
	features                 features
	top, bottom, left, right int
	// The patches' top left pixels start at (y, x), and form a grid of this size.
	y, x, height, width int
}

func (a *area) filter(w *worker) {
	t, count := a.tile, a.features.count
	a.y, a.x = max(0, a.top-a.patch+1), max(0, a.left-a.patch+1)
	a.height, a.width = min(a.bottom, t.noisy.rows-a.patch+1)-a.y, min(a.right, t.noisy.columns-a.patch+1)-a.x
	patches := a.height * a.width
	all := sized(&w.patches, 3*patches, count)
	noisy, pilot, noise := all.Top(patches), all.Block(patches, 0, patches, count), all.Block(2*patches, 0, patches, count)
	a.describe(noisy, t.noisy)
	a.describe(pilot, t.pilot)
	clear(noise.Data)
	visits := a.estimateNoise(w, noise, noisy, pilot)
	// Each visit gave an estimate noisy-noise; sum how those differ from the pilot.
	for i, n := range visits {
		sums, before := noise.Row(i), pilot.Row(i)[:count]
		for k, v := range noisy.Row(i)[:count] {
			sums[k] = n*(v-before[k]) - sums[k]
		}
	}
	a.merge(w, noise, visits)
}

func (a *area) describe(to linalg.Matrix, from maps) {
	clear(to.Data)
	for row := range a.height {
		for i, forward := range a.features.forward {
			pixels := from.run(a.y+row+i/a.patch, a.x+i%a.patch, a.width).Block(0, 0, a.width, a.maps)
			kernel.MulAdd(to.Block(row*a.width, 0, a.width, to.Cols), linalg.AsIs, pixels, forward)
		}
	}
}

// estimateNoise forms groups until every patch has been in one. It adds each patch's estimated
// noise to `noise`, and returns how often.
func (a *area) estimateNoise(w *worker, noise, noisy, pilot linalg.Matrix) (visits []float32) {
	patches, count := noisy.Rows, noisy.Cols
	search := sized(&w.scratch, searchFeatures+1, patches)
	kernel.Transpose(search.Top(searchFeatures), pilot.Block(0, 0, patches, searchFeatures))
	small := sized(&w.gram, 2*a.group+count, count)
	covariance, members, visits := small.Block(2*a.group, 0, count, count), make([]int32, a.group), make([]float32, patches)
	// A patch that is void at every corner holds no data of its own, so it is put out of every group's reach.
	for patch := range patches {
		if a.isVoid(patch) {
			search.Row(0)[patch] = float32(math.Inf(1))
		}
	}
	for reference := range patches {
		if visits[reference] > 0 || math.IsInf(float64(search.Row(0)[reference]), 1) {
			continue
		}
		members = kernel.Nearest(members, a.group, search.Top(searchFeatures), reference, search.Row(searchFeatures))
		centred, estimate := small.Top(len(members)), small.Block(a.group, 0, len(members), count)
		kernel.GatherCentred(centred, pilot, members)
		kernel.Mul(covariance, linalg.Transposed, centred, centred)
		// The noise is (d·QᵀQ/n + I)⁻¹ x. The relative term keeps float32 from losing the identity.
		identity := float32(len(members)) / pilotDiscount
		for k := range count {
			covariance.Row(k)[k] = covariance.Row(k)[k]*(1+2e-5) + identity
		}
		kernel.Invert(covariance)
		kernel.Combine(covariance, identity, covariance, 0, covariance)
		kernel.GatherCentred(centred, noisy, members)
		kernel.Mul(estimate, linalg.AsIs, centred, covariance)
		kernel.ScatterAdd(noise, estimate, members)
		for _, member := range members {
			visits[member]++
		}
	}
	return visits
}

func (a *area) isVoid(patch int) bool {
	columns := a.tile.noisy.columns
	void := a.tile.void[(a.y+patch/a.width)*columns+a.x+patch%a.width:]
	last := a.patch - 1
	return void[0] && void[last] && void[last*columns] && void[last*columns+last]
}

// merge adds the mean change of the patches that cover each pixel to the pilot.
func (a *area) merge(w *worker, changes linalg.Matrix, visits []float32) {
	t, depth, width := a.tile, mapDepth(a.maps), a.width+a.patch-1
	sums, counts := zeroed(&w.scratch, (a.height+a.patch-1)*width, depth), make([]float32, (a.height+a.patch-1)*width)
	for row := range a.height {
		for i, back := range a.features.back {
			at := (row+i/a.patch)*width + i%a.patch
			kernel.MulAdd(sums.Block(at, 0, a.width, depth), linalg.AsIs, changes.Block(row*a.width, 0, a.width, changes.Cols), back)
			for x, n := range visits[row*a.width:][:a.width] {
				counts[at+x] += n
			}
		}
	}
	for row := a.top; row < a.bottom; row++ {
		copy(t.spare.run(row, a.left, a.right-a.left).Data, t.pilot.run(row, a.left, a.right-a.left).Data)
		for column := a.left; column < a.right; column++ {
			at, out := (row-a.y)*width+column-a.x, t.spare.pixel(row, column)
			share := 1 / max(counts[at], 1)
			for k, v := range sums.Row(at)[:a.maps] {
				out[k] += share * v
			}
		}
	}
}
