package sensor

import (
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Family is a set of parallel lines with faults. Its matrices are bands by lines.
// Undoing it depends only on a sample's place in the scene, so tiles agree where they overlap.
type Family struct {
	Lines Lines
	// Resampled lines do not keep to whole pixels, so a pixel is taken to lie between two of them.
	Resampled bool
	Response  Response
	// Drift is empty, or has the middle of each of some equal stretches of the lines. It is interpolated between them.
	Drift     []linalg.Matrix
	Strengths Strengths
	// Errors has what a usual line keeps after its correction, in each band.
	Errors []Variance
}

// Response is what each line makes of the scene: gain · scene + offset.
type Response struct{ Gains, Offsets linalg.Matrix }

// Strengths are root mean squares. A term that was not found has 0.
type Strengths struct {
	// Offsets and Drift are in deviations of the noise.
	Offsets, Drift float64
	// Gains, which differ between bands, and Slit, which does not, are shares of the signal. Response.Gains has both.
	Gains, Slit float64
}

// spot is where a pixel finds its faults.
type spot struct {
	line, knot int
	// onward is the share of the way to the next knot of the drift.
	onward float32
}

// Undo corrects a part of one row of the scene, from the given column.
func (f *Family) Undo(samples linalg.Matrix, row, column int, scratch *work.Buffer) {
	own, beside := make([]spot, samples.Cols), make([]spot, samples.Cols)
	ownShares, besideShares := make([]float32, samples.Cols), make([]float32, samples.Cols)
	for x := range own {
		own[x], beside[x], besideShares[x] = f.locate(row, column+x)
		ownShares[x] = 1 - besideShares[x]
	}
	if !f.Resampled {
		f.undoAt(samples, own)
		return
	}
	both := scratch.Matrix(2*samples.Rows, samples.Cols)
	asOwn, asBeside := both.Top(samples.Rows), both.Block(samples.Rows, 0, samples.Rows, samples.Cols)
	for band := range samples.Rows {
		copy(asOwn.Row(band), samples.Row(band))
		copy(asBeside.Row(band), samples.Row(band))
		clear(samples.Row(band))
	}
	f.undoAt(asOwn, own)
	f.undoAt(asBeside, beside)
	kernel.AddWeighted(samples, asOwn, ownShares)
	kernel.AddWeighted(samples, asBeside, besideShares)
}

// locate returns a pixel's own line, the next nearest, and the share of that one.
func (f *Family) locate(row, column int) (own, beside spot, share float32) {
	const leastShare = 1e-6 // an infinite sample must stay so
	if f.Lines.Turned {
		row, column = column, row
	}
	first, _ := f.Lines.At(row)
	own.line = first + column
	if f.Drift != nil {
		rows, _ := f.Lines.Size()
		own.knot, _, own.onward = between(row, rows, len(f.Drift))
	}
	beside, share = own, f.Lines.leans[row]
	if share < 0 {
		beside.line = max(own.line-1, 0)
	} else {
		beside.line = min(own.line+1, f.Lines.count-1)
	}
	// The share rises to a half over the last quarter of a pixel. More would blur the stripes, and less would
	// make the result hang on the last digits of their path.
	return own, beside, max(2*max(share, -share)-0.5, leastShare)
}

// undoAt takes a stretch at a time: of one line if the row runs along them, and else of one line after another.
func (f *Family) undoAt(row linalg.Matrix, spots []spot) {
	correct, step := kernel.Correct, 1
	if f.Lines.Turned {
		correct, step = kernel.CorrectAlong, 0
	}
	onward, none := make([]float32, len(spots)), work.Repeated(row.Rows, make([]float32, len(spots)))
	for from, to := 0, 0; from < len(spots); from = to {
		first := spots[from]
		for to < len(spots) && spots[to].line == first.line+step*(to-from) && spots[to].knot == first.knot {
			onward[to] = spots[to].onward
			to++
		}
		under := func(m linalg.Matrix) linalg.Matrix { return m.Block(0, first.line, row.Rows, max(1, step*(to-from))) }
		faults := kernel.Faults{Gains: under(f.Response.Gains), Offsets: under(f.Response.Offsets), Drift: none, Later: none}
		if f.Drift != nil {
			faults.Drift, faults.Later = under(f.Drift[first.knot]), under(f.Drift[min(first.knot+1, len(f.Drift)-1)])
		}
		correct(row.Block(0, from, row.Rows, to-from), faults, onward[from:to])
	}
}
