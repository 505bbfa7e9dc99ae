package scene

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/numeric/stat"
)

// NothingToDenoise is the note for a scene that has no band to use.
const NothingToDenoise = "every band is bad, empty, constant or not part of a spectrum, so the data is unchanged"

// TileFindings is what a method found in one tile, in the tile's own bands and pixels.
// A method leaves out what it does not estimate.
type TileFindings struct {
	// Changed is false if the tile was left as it was.
	Changed bool
	// Fallback, if not empty, says why the full method could not run and what was done instead.
	Fallback         string
	BandFallbacks    []BandFallback
	Rank, Iterations int
	// Pixels counts those with any valid sample. It weighs Noise and Repaired.
	Pixels int
	// Noise is each band's standard deviation.
	Noise []float64
	// Repaired is the share of valid samples that were replaced as impulses or dead.
	Repaired float64
	// StripeAngle is in degrees from the columns, or nil.
	StripeAngle *float64
	DeadLines   []DeadLine
	Faults      []Fault
}

// DeadLine is a detector that gave one value. It passes through the pixel (Row, Column), at an Angle in degrees from the columns.
type DeadLine struct {
	Band, Row, Column int
	Angle             float64
}

// Findings pools the TileFindings, in the scene's bands and pixels.
type Findings struct {
	Tiles int
	// Rank is the median over the tiles, and Iterations the most.
	Rank, Iterations int
	// Noise has 0 for a band that is not used, and is nil if no tile estimated it.
	Noise []float64
	// MedianNoise is over the used bands.
	MedianNoise float64
	Repaired    float64
	StripeAngle *float64
	// Faults have their mean strength over the scene.
	Faults []Fault
	// DeadLines lists the first of the DeadLineCount that were found.
	DeadLines     []DeadLine
	DeadLineCount int
	// Notes say where the method fell back.
	Notes     []string
	Fallbacks []Fallback
	// Cautions are warnings about what the user knew or asked for.
	Cautions []string
	// Smile is the range, in nanometres, of the shifts that were removed, or nil.
	Smile *float64
	// Loss is nil unless scene was removed.
	Loss *Loss
}

// solvedTile is the zero value for a tile that is all margin.
type solvedTile struct {
	TileFindings
	window    cube.Window
	lostBands []int
	// unrepaired counts the broken samples that were left as they were.
	unrepaired int
}

const (
	mostDeadLines = 1000
	// Stripe angles agree if they differ by less than this many degrees.
	angleTolerance = 2
	// Each candidate is compared with every tile's angle, so their number is bounded.
	mostCandidateAngles = 1000
	// A slanted line's offset differs by up to this many pixels between tiles, because the angle is not exact.
	slantedLineSlack = 2
)

func pool(tiles []solvedTile, bands int, used []int) Findings {
	found := Findings{Tiles: len(tiles), Notes: fallbackNotes(tiles), Fallbacks: poolFallbacks(tiles, used), Loss: worstLoss(tiles, used)}
	var ranks, angles []float64
	var pixels, repaired float64
	variances := make([]float64, len(used))
	for _, tile := range tiles {
		if !tile.Changed {
			continue
		}
		ranks = append(ranks, float64(tile.Rank))
		found.Iterations = max(found.Iterations, tile.Iterations)
		if tile.StripeAngle != nil {
			angles = append(angles, *tile.StripeAngle)
		}
		weight := float64(tile.Pixels)
		pixels += weight
		repaired += tile.Repaired * weight
		for band, sigma := range tile.Noise {
			variances[band] += sigma * sigma * weight
		}
	}
	found.Rank = int(stat.Median(ranks))
	if pixels == 0 {
		return found
	}
	found.Repaired = repaired / pixels
	for _, tile := range tiles {
		found.Faults = AddFaults(found.Faults, tile.Faults, float64(tile.Pixels)/pixels)
	}
	found.Noise = make([]float64, bands)
	for i, band := range used {
		found.Noise[band] = math.Sqrt(variances[i] / pixels)
	}
	found.MedianNoise = math.Sqrt(stat.Median(variances) / pixels)
	found.StripeAngle = commonestAngle(angles)
	found.DeadLines, found.DeadLineCount = distinctDeadLines(tiles, used)
	return found
}

// fallbackNotes quotes the first tile that fell back, and counts them.
func fallbackNotes(tiles []solvedTile) []string {
	var notes []string
	count := 0
	for _, tile := range tiles {
		if tile.Fallback == "" {
			continue
		}
		if count == 0 {
			notes = append(notes, tile.Fallback)
		}
		count++
	}
	if count > 1 && count < len(tiles) {
		notes = append(notes, fmt.Sprintf("%d of %d tiles fell back like that", count, len(tiles)))
	}
	return notes
}

// commonestAngle returns the angle that most others agree with, or nil if there are none.
func commonestAngle(angles []float64) *float64 {
	var best *float64
	most := 0
	for _, angle := range angles[:min(len(angles), mostCandidateAngles)] {
		agreeing := 0
		for _, other := range angles {
			if math.Abs(math.Remainder(angle-other, 180)) < angleTolerance {
				agreeing++
			}
		}
		if agreeing > most {
			best = &angle
			most = agreeing
		}
	}
	return best
}

// distinctDeadLines counts a line once, however many tiles it crosses.
func distinctDeadLines(tiles []solvedTile, used []int) (listed []DeadLine, count int) {
	seenIn := map[detector]int{}
	seenElsewhere := func(d detector, tile int) bool {
		slack := slantedLineSlack
		if math.Remainder(d.angle, 90) == 0 {
			slack = 0
		}
		for near := d.offset - slack; near <= d.offset+slack; near++ {
			other, seen := seenIn[detector{d.band, near, d.angle}]
			if seen && other != tile {
				return true
			}
		}
		return false
	}
	for index, tile := range tiles {
		for _, line := range tile.DeadLines {
			line.Band = used[line.Band]
			line.Row += tile.window.Y
			line.Column += tile.window.X
			d := detectorOf(line)
			if seenElsewhere(d, index) {
				continue
			}
			seenIn[d] = index
			count++
			if len(listed) < mostDeadLines {
				listed = append(listed, line)
			}
		}
	}
	return listed, count
}

// detector is the same for every pixel of a line. Its offset is across the line.
type detector struct {
	band, offset int
	angle        float64
}

func detectorOf(line DeadLine) detector {
	sine, cosine := math.Sincos(line.Angle * math.Pi / 180)
	offset := math.Round(float64(line.Column)*cosine - float64(line.Row)*sine)
	return detector{line.Band, int(offset), line.Angle}
}

// joined pools what was found in two groups of bands, of which the first may be empty.
func (f Findings) joined(bands []int, other Findings, otherBands []int) Findings {
	if len(bands) == 0 {
		return other
	}
	both := slices.Concat(bands, otherBands)
	f.Rank = max(f.Rank, other.Rank)
	f.Iterations = max(f.Iterations, other.Iterations)
	share := float64(len(bands)) / float64(len(both))
	f.Repaired = f.Repaired*share + other.Repaired*(1-share)
	f.Faults = AddFaults(AddFaults(nil, f.Faults, share), other.Faults, 1-share)
	f.StripeAngle = cmp.Or(f.StripeAngle, other.StripeAngle)
	f.Smile = cmp.Or(f.Smile, other.Smile)
	f.Cautions = slices.Compact(slices.Concat(f.Cautions, other.Cautions))
	f.Loss = cmp.Or(f.Loss, other.Loss)
	f.Notes = slices.Compact(slices.Concat(f.Notes, other.Notes))
	f.Fallbacks = slices.Concat(f.Fallbacks, other.Fallbacks)
	f.DeadLineCount += other.DeadLineCount
	f.DeadLines = slices.Concat(f.DeadLines, other.DeadLines)
	f.DeadLines = f.DeadLines[:min(len(f.DeadLines), mostDeadLines)]
	if other.Noise != nil {
		noise := slices.Clone(other.Noise)
		for band, sigma := range f.Noise {
			noise[band] += sigma // each is 0 outside its own bands
		}
		f.Noise = noise
		f.MedianNoise = stat.Median(bandlist.Pick(noise, both))
	}
	return f
}
