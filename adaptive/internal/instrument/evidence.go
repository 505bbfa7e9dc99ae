package instrument

import (
	"cmp"
	"slices"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/fit"
	"hsiclean/adaptive/internal/instrument/geometry"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// evidenceLimit, in deviations, bounds what one sample says.
const evidenceLimit = 3

// view makes the images in which lines and waves are sought.
type view struct {
	// fill gives the channels of one row. Maps is that row in the initial model's maps.
	fill func(channels linalg.Matrix, observed *cube.Cube, flags *cube.Flags, row int, maps linalg.Matrix)
	// hasScene means that the images hold the scene too, so that only their finest detail is of use.
	hasScene bool
}

// misfitView shows the misfit of the most striped bands, and the dead samples of others.
func misfitView(team work.Team, initial fit.Cleaner, sample fit.Input) view {
	chosen := stripedBands(team, initial, sample)
	dead := deadBands(initial.Bands)
	synthesis := linalg.New(geometry.Channels, initial.Model.Rank+1)
	for i, band := range chosen {
		copy(synthesis.Row(i), initial.Model.Synthesis.Row(band))
	}
	return view{fill: func(channels linalg.Matrix, observed *cube.Cube, flags *cube.Flags, row int, maps linalg.Matrix) {
		kernel.Mul(channels, linalg.AsIs, synthesis, maps)
		for i, band := range chosen {
			line := channels.Block(i, 0, 1, observed.Columns)
			kernel.Scores(line, linalg.Dense(1, observed.Columns, observed.Line(band, row)), line, initial.Bands.Params[band:band+1], evidenceLimit)
		}
		for i, band := range dead {
			line := channels.Row(geometry.Channels - 1 - i)
			clear(line)
			for x, flag := range flags.Line(band, row) {
				if flag != 0 {
					line[x] = -evidenceLimit
				}
			}
		}
	}}
}

// mapsView shows the maps. Stripes that many bands share are in the model, and so leave no misfit.
func mapsView(initial fit.Cleaner) view {
	count := min(initial.Model.Rank, geometry.Channels)
	return view{hasScene: true, fill: func(channels linalg.Matrix, _ *cube.Cube, _ *cube.Flags, _ int, maps linalg.Matrix) {
		kernel.Combine(channels.Top(count), 1, maps.Top(count), 0, maps.Top(count))
	}}
}

// keepDetail replaces each image by its Laplacian, clipped so hard that a flat pixel counts as much as an edge.
func keepDetail(team work.Team, images *cube.Cube) {
	const limit = 1.5
	team.Each(geometry.Channels, func(s *work.Scratch, channel int) {
		detail := s.General.Zeros(images.Rows, images.Columns)
		var sizes []float32
		for row := range images.Rows {
			for x, v := range images.Line(channel, row) {
				for _, step := range [...][2]int{{0, 1}, {1, 0}} {
					y, other := row+step[0], x+step[1]
					if y < images.Rows && other < images.Columns {
						change := (v - images.At(channel, y, other)) * images.At(geometry.Channels, row, x) * images.At(geometry.Channels, y, other)
						detail.Row(row)[x] += change
						detail.Row(y)[other] -= change
					}
				}
				if size := detail.Row(row)[x]; size != 0 {
					sizes = append(sizes, max(size, -size))
				}
			}
		}
		scale := 1 / (stat.Median(sizes) + 1e-6)
		for row := range images.Rows {
			for x, v := range detail.Row(row) {
				images.Set(channel, row, x, max(-limit, min(limit, v*scale)))
			}
		}
	})
}

// lags point in eight directions, as (rows, columns).
var lags = [...][2]int{{0, 2}, {1, 2}, {2, 2}, {2, 1}, {2, 0}, {2, -1}, {2, -2}, {1, -2}}

// stripedBands ranks the bands by how much more their misfit correlates in one direction than in others.
func stripedBands(team work.Team, initial fit.Cleaner, sample fit.Input) []int {
	const spots, height, margin = 24, 3, 2
	c := sample.Observed
	width := c.Columns - 2*margin
	products := linalg.New(spots*len(lags), c.Bands)
	team.Each(spots, func(s *work.Scratch, spot int) {
		top := work.Spot(spot, spots, c.Rows-height+1)
		scores := s.General.Matrix(height*c.Bands, c.Columns)
		for i := range height {
			model := initial.Model.Predict(s, work.Row(sample.Cleaned, top+i))
			kernel.Scores(scores.Block(i*c.Bands, 0, c.Bands, c.Columns), work.Row(c, top+i), model, initial.Bands.Params, evidenceLimit)
		}
		for k, lag := range lags {
			kernel.Dots(products.Row(spot*len(lags)+k), scores.Block(0, margin, c.Bands, width), scores.Block(lag[0]*c.Bands, margin+lag[1], c.Bands, width))
		}
	})
	order, leads := make([]int, c.Bands), make([]float32, c.Bands)
	for band := range order {
		var sums [len(lags)]float32
		for i := range products.Rows {
			sums[i%len(lags)] += products.Row(i)[band]
		}
		order[band] = band
		leads[band] = slices.Max(sums[:]) - stat.Median(sums[:])
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(leads[b], leads[a]) })
	return order[:geometry.Channels]
}

// deadBands returns up to two bands in which a low value is common, and may form dead lines.
// Those leave no misfit, because they are left out of the fit.
func deadBands(table bands.Table) (chosen []int) {
	const most = 2
	best := -1.0
	for band, facts := range table.Facts {
		isLow := func(v float32) bool { return v < table.Params[band].Centre }
		// A band with a second stuck value has impulses, which hide its lines.
		if len(facts.Stuck) < 2 && facts.StuckShare >= best && slices.ContainsFunc(slices.Concat(facts.Stuck, facts.Flat), isLow) {
			chosen = append(chosen, band)
			best = facts.StuckShare
		}
	}
	return chosen[max(0, len(chosen)-most):]
}
