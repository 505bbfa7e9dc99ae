package storage

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/raw"
)

// Content is what a band holds, apart from missing samples.
type Content int

// The contents.
const (
	Empty Content = iota
	Constant
	Varied
)

// Contents has an entry for each band. Those that are not wanted are not read, and stay Empty.
// It looks at the middle row first, which clears most bands, and reads the rest whole.
func (v *View) Contents(ctx context.Context, threads int, wanted func(band int) bool) ([]Content, error) {
	bands, rows, columns := v.Size()
	contents := make([]Content, bands)
	firstValues := make([]float64, bands)
	var mutex sync.Mutex
	inDoubt := func(band int) bool {
		mutex.Lock()
		defer mutex.Unlock()
		return contents[band] != Varied && wanted(band)
	}
	look := func(band int, line []float64) {
		mutex.Lock()
		defer mutex.Unlock()
		for _, value := range line {
			switch {
			case math.IsNaN(value):
			case contents[band] == Empty:
				contents[band] = Constant
				firstValues[band] = value
			case value != firstValues[band]:
				contents[band] = Varied
				return
			}
		}
	}
	middleRow := cube.Window{Y: rows / 2, Width: columns, Height: 1}
	if err := v.eachLine(ctx, middleRow, threads, inDoubt, look); err != nil {
		return nil, err
	}
	err := v.eachLine(ctx, v.Whole(), threads, inDoubt, look)
	return contents, err
}

// HasMissing reports whether any sample is missing.
func (v *View) HasMissing(ctx context.Context) (bool, error) {
	var found atomic.Bool
	stillLooking := func(int) bool { return !found.Load() }
	err := v.eachLine(ctx, v.Whole(), 1, stillLooking, func(_ int, line []float64) {
		if slices.ContainsFunc(line, math.IsNaN) {
			found.Store(true)
		}
	})
	return found.Load(), err
}

// EachValid visits every value that a valid sample has, at least once.
func (v *View) EachValid(ctx context.Context, visit func(sample float64)) error {
	return v.eachLine(ctx, v.Whole(), 1, everyBand, func(_ int, line []float64) {
		for _, sample := range line {
			if !math.IsNaN(sample) {
				visit(sample)
			}
		}
	})
}

// SomeLines visits up to `count` rows of each band, evenly spread. A visit may change its line.
func (v *View) SomeLines(ctx context.Context, count int, visit func(band int, line []float64)) error {
	_, rows, columns := v.Size()
	count = min(count, rows)
	for i := range count {
		row := cube.Window{Y: (2*i + 1) * rows / (2 * count), Width: columns, Height: 1}
		if err := v.eachLine(ctx, row, 1, everyBand, visit); err != nil {
			return err
		}
	}
	return nil
}

func everyBand(int) bool { return true }

// eachLine visits the decoded lines of the bands that are still wanted. A line of one repeated
// value is cut short.
func (v *View) eachLine(ctx context.Context, w cube.Window, threads int, wanted func(band int) bool, visit func(band int, line []float64)) error {
	all := bandlist.Indices(len(v.inFile))
	size := v.Type().Size()
	return v.Grain().EachPiece(ctx, w, len(all), size, threads, nil, func(p Piece, b *raw.Block) error {
		bands := slices.Clone(all[p.From:p.To])
		bands = slices.DeleteFunc(bands, func(band int) bool { return !wanted(band) })
		if len(bands) == 0 {
			return nil
		}
		if err := v.ReadBlock(b, p.Window, bands); err != nil {
			return err
		}
		memory := make([]float64, p.Width)
		for i, band := range bands {
			for row := range p.Height {
				if !wanted(band) {
					break
				}
				line := memory
				if v.masks == nil && raw.Repeats(b.Line(i, row), size) {
					line = line[:1]
				}
				DecodeLine(v, line, b, i, row)
				visit(band, line)
			}
		}
		return nil
	})
}
