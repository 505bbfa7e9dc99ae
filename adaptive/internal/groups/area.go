package groups

import (
	"iter"
	"math"

	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

const (
	// searchFeatures of the strongest coefficients decide which patches are alike.
	searchFeatures = 16
	// The pilot still holds some noise, so its covariance is taken at a discount.
	pilotDiscount = 0.8
	// diagonalLoading keeps float32 from losing the identity beside a large variance.
	diagonalLoading = 2e-5
)

// area filters one rectangle of pixels, using every patch that touches it. It writes only its own
// pixels, so areas need no order.
type area struct {
	round
	features                 features
	top, bottom, left, right int
}

// grid is the top left pixels of an area's patches, which are numbered row by row.
type grid struct{ y, x, height, width int }

func (a *area) grid(m maps.Maps) grid {
	g := grid{y: max(0, a.top-a.patch+1), x: max(0, a.left-a.patch+1)}
	g.height = min(a.bottom, m.Rows-a.patch+1) - g.y
	g.width = min(a.right, m.Columns-a.patch+1) - g.x
	return g
}

func (a *area) filter(s *work.Scratch, out, noisy, pilot maps.Maps, voids mask.Voids) {
	g := a.grid(noisy)
	patches := g.height * g.width
	count := a.features.count
	all := s.Patches.Zeros(3*patches, count)
	noisyPatches := all.Top(patches)
	pilotPatches := all.Block(patches, 0, patches, count)
	noise := all.Block(2*patches, 0, patches, count)
	a.describe(s, noisyPatches, noisy, g)
	a.describe(s, pilotPatches, pilot, g)
	search := s.General.Matrix(searchFeatures+1, patches)
	kernel.Transpose(search.Top(searchFeatures), pilotPatches.Block(0, 0, patches, searchFeatures))
	a.excludeVoids(search.Row(0), g, voids, noisy.Columns)
	visits := a.estimateNoise(s, noise, noisyPatches, pilotPatches, search)
	// Each visit gave an estimate noisy-noise; sum how those differ from the pilot.
	changes := noise
	for i, n := range visits {
		sums := changes.Row(i)
		before := pilotPatches.Row(i)[:count]
		for k, v := range noisyPatches.Row(i)[:count] {
			sums[k] = n*(v-before[k]) - sums[k]
		}
	}
	a.merge(s, out, pilot, g, changes, visits)
}

// describe adds each patch's features to its row of `to`. It uses s.Group.
func (a *area) describe(s *work.Scratch, to linalg.Matrix, from maps.Maps, g grid) {
	picked := s.Group.Matrix(g.width+a.patch-1, to.Cols)
	for row := range g.height + a.patch - 1 {
		kernel.Mul(picked, linalg.AsIs, from.Run(g.y+row, g.x, picked.Rows).Block(0, 0, picked.Rows, a.maps), a.features.pick)
		for first, pixel := range a.patchesOver(g, row) {
			kernel.AddWeighted(to.Block(first, 0, g.width, to.Cols), picked.Block(pixel%a.patch, 0, g.width, to.Cols), a.features.forward.Row(pixel))
		}
	}
}

// patchesOver yields the first patch of each row of patches that covers a row of pixels, with each of its pixels that lie there.
func (a *area) patchesOver(g grid, row int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for pixel := range a.patch * a.patch {
			if top := row - pixel/a.patch; top >= 0 && top < g.height && !yield(top*g.width, pixel) {
				return
			}
		}
	}
}

var outOfReach = float32(math.Inf(1))

// excludeVoids puts a patch that is void at every corner out of every group's reach: it holds no data of its own.
func (a *area) excludeVoids(firstFeature []float32, g grid, voids mask.Voids, columns int) {
	last := a.patch - 1
	for patch := range firstFeature {
		void := voids[(g.y+patch/g.width)*columns+g.x+patch%g.width:]
		if void[0] && void[last] && void[last*columns] && void[last*columns+last] {
			firstFeature[patch] = outOfReach
		}
	}
}

// estimateNoise forms groups until every patch has been in one. It adds each patch's estimated noise to
// `noise`, and returns how often. Search has a row for each search feature, and one for the distances.
func (a *area) estimateNoise(s *work.Scratch, noise, noisy, pilot, search linalg.Matrix) (visits []float32) {
	count := noisy.Cols
	// The stride is an odd number of cache lines, so that a column does not crowd a few sets of the cache.
	stride := (count + maps.Depth(a.group)) | 16
	memory := s.Group.Matrix(1, (a.group+stride)*count).Data
	group, system := linalg.Dense(a.group, count, memory), linalg.Dense(count, stride, memory[a.group*count:])
	members := make([]int32, a.group)
	visits = make([]float32, noisy.Rows)
	for reference := range visits {
		if visits[reference] > 0 || search.Row(0)[reference] == outOfReach {
			continue
		}
		members = kernel.Nearest(members, a.group, search.Top(searchFeatures), reference, search.Row(searchFeatures))
		centred := group.Top(len(members))
		kernel.GatherCentred(centred, pilot, members)
		identity := setCovariance(system.Block(0, 0, count, count), centred)
		kernel.GatherCentred(centred, noisy, members)
		patches := system.Block(0, count, count, len(members))
		kernel.Transpose(patches, centred)
		kernel.Solve(system.Block(0, 0, count, count+len(members)))
		kernel.Transpose(centred, patches)
		kernel.ScatterAdd(noise, identity, centred, members)
		for _, member := range members {
			visits[member]++
		}
	}
	return visits
}

// setCovariance sets the upper triangle of QᵀQ + c I, for the n centred pilot patches Q, and returns c = n / pilotDiscount.
func setCovariance(to, centred linalg.Matrix) (identity float32) {
	for top := 0; top < to.Rows; top += kernel.BlockMaps {
		columns := func(count int) linalg.Matrix { return centred.Block(0, top, centred.Rows, count) }
		kernel.Mul(to.Block(top, top, kernel.BlockMaps, to.Cols-top), linalg.Transposed, columns(kernel.BlockMaps), columns(to.Cols-top))
	}
	identity = float32(centred.Rows) / pilotDiscount
	for k := range to.Rows {
		to.Row(k)[k] = to.Row(k)[k]*(1+diagonalLoading) + identity
	}
	return identity
}

// merge sets each pixel to the pilot, plus the mean change of the patches that cover it.
func (a *area) merge(s *work.Scratch, out, pilot maps.Maps, g grid, changes linalg.Matrix, visits []float32) {
	height, width := g.height+a.patch-1, g.width+a.patch-1
	sums := s.General.Matrix(height*width, maps.Depth(a.maps))
	counts := make([]float32, height*width)
	for row := range height {
		picked := s.Group.Zeros(width, changes.Cols)
		for first, pixel := range a.patchesOver(g, row) {
			kernel.AddWeighted(picked.Block(pixel%a.patch, 0, g.width, picked.Cols), changes.Block(first, 0, g.width, picked.Cols), a.features.back.Row(pixel))
			for x, n := range visits[first:][:g.width] {
				counts[row*width+pixel%a.patch+x] += n
			}
		}
		kernel.Mul(sums.Block(row*width, 0, width, sums.Cols), linalg.AsIs, picked, a.features.place)
	}
	for row := a.top; row < a.bottom; row++ {
		copy(out.Run(row, a.left, a.right-a.left).Data, pilot.Run(row, a.left, a.right-a.left).Data)
		for column := a.left; column < a.right; column++ {
			at := (row-g.y)*width + column - g.x
			share := 1 / max(counts[at], 1)
			pixel := out.Pixel(row, column)
			for k, v := range sums.Row(at)[:a.maps] {
				pixel[k] += share * v
			}
		}
	}
}
