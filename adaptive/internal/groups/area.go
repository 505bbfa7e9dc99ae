package groups

import (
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
	a.describe(noisyPatches, noisy, g)
	a.describe(pilotPatches, pilot, g)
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

// describe adds each patch's features to its row of `to`.
func (a *area) describe(to linalg.Matrix, from maps.Maps, g grid) {
	for row := range g.height {
		for i, forward := range a.features.forward {
			pixels := from.Run(g.y+row+i/a.patch, g.x+i%a.patch, g.width).Block(0, 0, g.width, a.maps)
			kernel.MulAdd(to.Block(row*g.width, 0, g.width, to.Cols), linalg.AsIs, pixels, forward)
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
	small := s.Gram.Matrix(2*a.group+count, count)
	filter := small.Block(2*a.group, 0, count, count)
	members := make([]int32, a.group)
	visits = make([]float32, noisy.Rows)
	for reference := range visits {
		if visits[reference] > 0 || search.Row(0)[reference] == outOfReach {
			continue
		}
		members = kernel.Nearest(members, a.group, search.Top(searchFeatures), reference, search.Row(searchFeatures))
		centred := small.Top(len(members))
		kernel.GatherCentred(centred, pilot, members)
		setNoiseFilter(filter, centred)
		kernel.GatherCentred(centred, noisy, members)
		estimate := small.Block(a.group, 0, len(members), count)
		kernel.Mul(estimate, linalg.AsIs, centred, filter)
		kernel.ScatterAdd(noise, estimate, members)
		for _, member := range members {
			visits[member]++
		}
	}
	return visits
}

// setNoiseFilter sets filter = (pilotDiscount QᵀQ/n + I)⁻¹, for the n centred pilot patches Q.
func setNoiseFilter(filter, centred linalg.Matrix) {
	kernel.Mul(filter, linalg.Transposed, centred, centred)
	identity := float32(centred.Rows) / pilotDiscount
	for k := range filter.Rows {
		filter.Row(k)[k] = filter.Row(k)[k]*(1+diagonalLoading) + identity
	}
	kernel.Invert(filter)
	kernel.Combine(filter, identity, filter, 0, filter)
}

// merge sets each pixel to the pilot, plus the mean change of the patches that cover it.
func (a *area) merge(s *work.Scratch, out, pilot maps.Maps, g grid, changes linalg.Matrix, visits []float32) {
	height, width := g.height+a.patch-1, g.width+a.patch-1
	sums := s.General.Zeros(height*width, maps.Depth(a.maps))
	counts := make([]float32, height*width)
	for row := range g.height {
		rowChanges := changes.Block(row*g.width, 0, g.width, changes.Cols)
		for i, back := range a.features.back {
			at := (row+i/a.patch)*width + i%a.patch
			kernel.MulAdd(sums.Block(at, 0, g.width, sums.Cols), linalg.AsIs, rowChanges, back)
			for x, n := range visits[row*g.width:][:g.width] {
				counts[at+x] += n
			}
		}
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
