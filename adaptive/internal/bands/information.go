package bands

import (
	"cmp"
	"math"
	"slices"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/stat"
)

const (
	// Unrelated samples pass this score about once in a million tries.
	chanceScore = 5
	// With fewer pairs than this, a band with much signal could fail the test too.
	fewestPairs = 400
	// A band is compared with the sums of this many groups of the others.
	bandGroups = 8
)

// Uninformative lists the bands that hold nothing but noise. Such a band is correlated with neither its neighbouring
// pixels nor the other bands: over n pairs, Pearson's r stays within chance, |r|·√n < 5, also once it is winsorised.
func Uninformative(team work.Team, c *cube.Cube) (bands []int) {
	isClear := make([]bool, c.Bands)
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		isClear[band] = hasTexture(c.Rows, func(row int) []float32 { return c.Line(band, row) })
	})
	if !slices.Contains(isClear, false) {
		return nil
	}
	groups := make([][]float32, min(bandGroups, c.Bands))
	team.Each(len(groups), func(_ *work.Scratch, group int) { groups[group] = groupSum(c, group, len(groups)) })
	team.Each(c.Bands, func(_ *work.Scratch, band int) {
		if !isClear[band] {
			image := winsorised(c, band)
			isClear[band] = hasTexture(c.Rows, func(row int) []float32 { return image[row*c.Columns:][:c.Columns] }) ||
				followsGroups(image, groups, band*len(groups)/c.Bands)
		}
	})
	for band, clear := range isClear {
		if !clear {
			bands = append(bands, band)
		}
	}
	return bands
}

// correlation gathers Pearson's r from the pairs in which both samples are usable.
type correlation struct{ count, x, y, xx, yy, xy float64 }

func (c *correlation) add(xs, ys []float32) {
	for i, first := range xs[:len(ys)] {
		if kernel.Usable(first) && kernel.Usable(ys[i]) {
			x, y := float64(first), float64(ys[i])
			*c = correlation{c.count + 1, c.x + x, c.y + y, c.xx + x*x, c.yy + y*y, c.xy + x*y}
		}
	}
}

func (c *correlation) passesChance() bool {
	spread := (c.xx - c.x*c.x/c.count) * (c.yy - c.y*c.y/c.count)
	return math.Abs(c.xy-c.x*c.y/c.count)*math.Sqrt(c.count) > chanceScore*math.Sqrt(spread)
}

// hasTexture stops at the first rows that show it, as those of nearly every band do. Too few pairs count as texture.
func hasTexture(rows int, line func(row int) []float32) bool {
	var across, down correlation
	for row := range rows {
		across.add(line(row), line(row)[1:])
		if row > 0 {
			down.add(line(row), line(row-1))
		}
		if across.passesChance() || down.passesChance() {
			return true
		}
	}
	return max(across.count, down.count) < fewestPairs
}

// winsorised returns a band with its first and last deciles at 0 and 1, and nothing beyond them.
// If those are equal, as in sparse counts, it keeps only which side of them each sample lies.
func winsorised(c *cube.Cube, band int) []float32 {
	image := make([]float32, 0, c.Rows*c.Columns)
	for row := range c.Rows {
		image = append(image, c.Line(band, row)...)
	}
	var sample []float32
	for i := 0; i < len(image); i += len(image)/SampleSize | 1 {
		if kernel.Usable(image[i]) {
			sample = append(sample, image[i])
		}
	}
	low, high := deciles(sample)
	for i, v := range image {
		switch {
		case cube.Missing(v):
		case low == high:
			image[i] = float32(cmp.Compare(v, low))
		case v <= low:
			image[i] = 0
		case v >= high:
			image[i] = 1
		default:
			image[i] = (v - low) / (high - low)
		}
	}
	return image
}

// deciles returns the first and the last.
func deciles(values []float32) (low, high float32) {
	return stat.Quantile(values, 0.1), stat.Quantile(values, 0.9)
}

func groupSum(c *cube.Cube, group, groups int) []float32 {
	sum := make([]float32, c.Rows*c.Columns)
	for band := range c.Bands {
		if band*groups/c.Bands != group {
			continue
		}
		for i, v := range winsorised(c, band) {
			if !cube.Missing(v) {
				sum[i] += v
			}
		}
	}
	return sum
}

// followsGroups takes a band's image out of its own group before it compares them.
func followsGroups(image []float32, groups [][]float32, own int) bool {
	for i, group := range groups {
		others := slices.Clone(group)
		for x := 0; i == own && x < len(image); x++ {
			others[x] -= image[x]
		}
		var pairs correlation
		pairs.add(image, others)
		if pairs.passesChance() {
			return true
		}
	}
	return false
}

// Deviation is the standard deviation of a band's usable samples, or 0 if it has none.
func Deviation(c *cube.Cube, band int) float64 {
	var sums correlation
	for row := range c.Rows {
		sums.add(c.Line(band, row), c.Line(band, row))
	}
	count := max(sums.count, 1)
	return math.Sqrt(max(0, sums.xx-sums.x*sums.x/count) / count)
}
