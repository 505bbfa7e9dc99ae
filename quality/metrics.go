// Package quality scores a cube against a clean one, and adds the SRLRTR paper's noise cases or a sensor's faults.
package quality

import (
	"fmt"
	"math"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
)

// PerfectPSNR stands for the infinite PSNR of identical bands, which JSON cannot hold.
const PerfectPSNR = 200

// Scores compare a cube with the clean one, over the samples that both have.
type Scores struct {
	MPSNR float64 `json:"mpsnr"` // mean of the bands' PSNR, in dB
	MSSIM float64 `json:"mssim"` // mean of the bands' SSIM
	ERGAS float64 `json:"ergas"` // 100 times the root mean square of the bands' RMSE over mean
	SAM   float64 `json:"sam"`   // mean angle between spectra, in degrees
	// Bands leaves out those that are empty or constant in the clean cube.
	Bands []BandScores `json:"bands"`
}

// BandScores are the scores of one band. Its peak is the clean band's range.
type BandScores struct {
	Band  int     `json:"band"` // counted from 1
	PSNR  float64 `json:"psnr"`
	SSIM  float64 `json:"ssim"`
	RMSE  float64 `json:"rmse"`
	ERGAS float64 `json:"ergas"` // 100 times RMSE over the clean mean; 0 where that mean is 0
}

// Comparison gathers Scores band by band, so that a scene need not fit in memory.
type Comparison struct {
	rows, columns int
	bands         []BandScores
	angles        []struct{ dot, clean, other float64 }
}

// NewComparison starts a comparison of scenes of the given size.
func NewComparison(rows, columns int) *Comparison {
	return &Comparison{rows: rows, columns: columns, angles: make([]struct{ dot, clean, other float64 }, rows*columns)}
}

// Compare scores other against clean.
func Compare(clean, other *cube.Cube) (Scores, error) {
	c := NewComparison(clean.Rows, clean.Columns)
	if err := c.Add(0, clean, other); err != nil {
		return Scores{}, err
	}
	return c.Scores(), nil
}

// Add takes some whole bands of both scenes; `first` is the index of the first of them.
func (c *Comparison) Add(first int, clean, other *cube.Cube) error {
	if clean.Bands != other.Bands || clean.Rows != c.rows || other.Rows != c.rows || clean.Columns != c.columns || other.Columns != c.columns {
		return fmt.Errorf("cannot compare %dx%dx%d samples with %dx%dx%d", clean.Rows, clean.Columns, clean.Bands, other.Rows, other.Columns, other.Bands)
	}
	scores := make([]*BandScores, clean.Bands)
	parallel.For(parallel.Threads(0), clean.Bands, func(_, band int) { scores[band] = scoreBand(clean, other, band) })
	for band, score := range scores {
		if score == nil {
			continue
		}
		score.Band = first + band + 1
		c.bands = append(c.bands, *score)
		eachPair(clean, other, band, func(pixel int, x, y float64) {
			angle := &c.angles[pixel]
			angle.dot += x * y
			angle.clean += x * x
			angle.other += y * y
		})
	}
	return nil
}

// Scores returns the scores of all bands added so far.
func (c *Comparison) Scores() Scores {
	s := Scores{Bands: c.bands}
	for _, band := range c.bands {
		count := float64(len(c.bands))
		s.MPSNR += band.PSNR / count
		s.MSSIM += band.SSIM / count
		s.ERGAS += band.ERGAS * band.ERGAS / count
	}
	s.ERGAS = math.Sqrt(s.ERGAS)
	pixels := 0
	for _, angle := range c.angles {
		if angle.clean > 0 && angle.other > 0 {
			s.SAM += math.Acos(max(-1, min(1, angle.dot/math.Sqrt(angle.clean*angle.other))))
			pixels++
		}
	}
	s.SAM *= 180 / math.Pi / float64(max(pixels, 1))
	return s
}

func eachPair(clean, other *cube.Cube, band int, visit func(pixel int, x, y float64)) {
	for row := range clean.Rows {
		ys := other.Line(band, row)
		for column, x := range clean.Line(band, row) {
			if y := ys[column]; !cube.Missing(x) && !cube.Missing(y) {
				visit(row*clean.Columns+column, float64(x), float64(y))
			}
		}
	}
}

func scoreBand(clean, other *cube.Cube, band int) *BandScores {
	low, high := math.Inf(1), math.Inf(-1)
	var sum, squares, count float64
	eachPair(clean, other, band, func(_ int, x, y float64) {
		low, high = min(low, x), max(high, x)
		sum += x
		squares += (x - y) * (x - y)
		count++
	})
	if high <= low {
		return nil
	}
	score := &BandScores{RMSE: math.Sqrt(squares / count), SSIM: ssim(clean, other, band, high-low)}
	score.PSNR = min(20*math.Log10((high-low)/score.RMSE), PerfectPSNR)
	if sum != 0 {
		score.ERGAS = 100 * score.RMSE / math.Abs(sum/count)
	}
	return score
}
