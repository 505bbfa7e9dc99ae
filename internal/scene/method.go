package scene

import (
	"context"

	"hsiclean/cube"
)

// Method is all that the pipeline knows of a way to denoise.
type Method interface {
	// Memory is the most bytes in use, tiles included, while a scene of this size is measured and solved.
	Memory(size Size, plan Plan) int64
	// Measure learns what all tiles share, and returns the solver for them.
	Measure(ctx context.Context, s Scene, plan Plan) (Solver, error)
}

// Solver is a Method that has measured its scene.
type Solver interface {
	// Solve cleans a tile in place, and leaves its missing samples as they are.
	// Calls run at the same time, but one at a time for each Tile.Worker.
	Solve(ctx context.Context, tile Tile) (TileFindings, error)
}

// Tile is a part of the scene to solve.
type Tile struct {
	// Cube holds the scene's used bands.
	Cube *cube.Cube
	// Flags come with the defects that are known, and the method adds what it did. They are nil if there are no
	// defects and nobody wants them.
	Flags *cube.Flags
	// Uncertainty, if set, asks for the samples' standard deviations. They must last until this worker's next tile.
	Uncertainty func(deviations *cube.Cube)
	// Window is where Cube lies in the scene.
	Window cube.Window
	// Worker is below Plan.Workers, so it can index working memory.
	Worker int
	// Threads is at most Plan.WorkerThreads.
	Threads int
	// Progress takes the share of this tile's work that is done.
	Progress func(done float64)
}

// SolveError is a method's failure on the samples it was given. Unlike the errors of a Reader or
// Writer it cannot say which scene it is about, so the caller may add that.
type SolveError struct{ Err error }

func (e *SolveError) Error() string { return e.Err.Error() }

func (e *SolveError) Unwrap() error { return e.Err }
