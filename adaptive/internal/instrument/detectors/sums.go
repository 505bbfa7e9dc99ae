package detectors

import (
	"math"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/internal/numeric/linalg"
)

const (
	// The scene is judged in this many of the strongest components. The others hold little but noise.
	mostStrong = 24
	// A line is cut into segments of at least segmentRows rows, whose disagreement gives the errors and the drift.
	segmentRows, fewestSegments, mostSegments = 8, 3, 24
	// segmentBytes bounds the sums of a family that has more than the fewest segments.
	segmentBytes = 16 << 20
	// Fewer lines, or shorter ones, cannot tell stripes from scene.
	fewestLines, shortestLine = 12, 12
)

// Basis separates the scene from the noise. Its matrices act on bands in the units of the panels.
type Basis struct {
	// Analysis gives components of unit noise, strongest first, and Synthesis is its inverse.
	Analysis, Synthesis linalg.Matrix
	// Rank is how many components hold the scene for certain.
	Rank int
	// FewBands means that a misfit holds some of the scene, which would pass for gains.
	FewBands bool
	// Dark is each band's level in the darkest parts of the scene.
	Dark []float32
}

func (b Basis) bands() int { return b.Analysis.Rows }

func (b Basis) strong() int { return min(mostStrong, b.bands()) }

func (b Basis) sceneRank() int { return min(b.Rank, b.strong()) }

// noise is a band's deviation.
func (b Basis) noise(band int) float64 {
	variance := 0.0
	for _, v := range b.Synthesis.Row(band) {
		variance += float64(v * v)
	}
	return math.Sqrt(variance)
}

// darkComponents returns Dark in the strong components.
func (b Basis) darkComponents() []float32 {
	dark := make([]float32, b.strong())
	for k := range dark {
		for band, weight := range b.Analysis.Row(k) {
			dark[k] += weight * b.Dark[band]
		}
	}
	return dark
}

// division cuts the rows of a scene into segments.
type division struct {
	segments int
	// period is the rows after which the segments repeat. It is all of them, unless the lines leave the scene
	// at its side long before; then a segment has no one place along a line, and no drift is sought.
	period int
	cyclic bool
}

func divide(lines sensor.Lines, bands int) division {
	rows, columns := lines.Size()
	d := division{period: rows}
	if length := float64(columns) / math.Abs(lines.Slope); length < float64(rows)/2 {
		d.period, d.cyclic = int(length), true
	}
	affordable := segmentBytes / (lines.Count() * bytesPerSegment(bands))
	d.segments = max(fewestSegments, min(mostSegments, d.period/segmentRows, affordable))
	return d
}

func (d division) segment(row int) int { return pieceOf(row%d.period, d.period, d.segments) }

// pieceOf goes by the middle of a row, so that the pieces are the same from either end.
func pieceOf(row, rows, pieces int) int { return (2*row + 1) * pieces / (2 * rows) }

func bytesPerSegment(bands int) int { return 4 * (bands + 3*mostStrong + 3) }

// Memory is about the most bytes that Sums and Solve need for so many lines, and how many the result keeps.
func Memory(lines, bands int) (working, kept int64) {
	const gainSums, solving = 4, 6 // values for each band of each line
	perSegment := int64(lines) * int64(bytesPerSegment(bands))
	segments := max(fewestSegments*perSegment, min(mostSegments*perSegment, segmentBytes))
	line := 4 * int64(lines) * int64(bands)
	return segments + (gainSums+solving)*line, segments + 2*line
}

// Settings say how to treat a family of lines.
type Settings struct {
	// Resampled lines do not keep to whole pixels.
	Resampled bool
	// LeaveSparse leaves the few large offsets of single detectors to a later step, which knows where they start and end.
	LeaveSparse bool
	// KeepAnomalies leaves in the scene what may be a plume, at the price of a few stripes.
	KeepAnomalies bool
}

// Sums gathers what a whole scene says of one family of lines. Every matrix has one column a line.
// The step of a line is that to the next.
type Sums struct {
	lines sensor.Lines
	Settings
	basis Basis
	division
	parts []segment
	// Each half of the rows has its own sums for the gains, so that one can check the other.
	halves [2]gainSums
	// texture sums each strong component's usual squared step from pixel to pixel, over `pixels`.
	texture []float64
	pixels  float64
}

// segment holds the sums of one stretch of every line.
type segment struct {
	// values has the weighted sum of each band, and then the sum of the weights.
	values linalg.Matrix
	// For each strong component, with d the step, u the level above the dark and w the weight: Σw, Σwd, Σwu.
	weights, steps, levels linalg.Matrix
	// Σwu² and Σwud, summed over those components.
	levelSquares, levelSteps []float32
}

func newSegment(basis Basis, lines int) segment {
	s := newStepSums(basis.strong(), lines)
	s.values = linalg.New(basis.bands()+1, lines)
	return s
}

// gainSums regress each band's misfit on the scene, both less their means along the line.
type gainSums struct{ products, squares linalg.Matrix }

// NewSums returns nil if the lines are too few or too short to learn from.
func NewSums(lines sensor.Lines, basis Basis, settings Settings) *Sums {
	rows, columns := lines.Size()
	if rows < shortestLine || columns < fewestLines {
		return nil
	}
	bands, strong, count := basis.bands(), basis.strong(), lines.Count()
	s := &Sums{lines: lines, Settings: settings, basis: basis, division: divide(lines, bands), texture: make([]float64, strong)}
	for range s.segments {
		s.parts = append(s.parts, newSegment(basis, count))
	}
	for i := range s.halves {
		s.halves[i] = gainSums{linalg.New(bands, count), linalg.New(bands, count)}
	}
	return s
}

func (s *Sums) count() int { return s.lines.Count() }
