package mask

import "hsiclean/cube"

// These mark the values that recur, while a tile is solved. A flag has only two bits to spare, so the bounds
// borrow two that nothing sets before check.Label, which turns all four into those of package cube.
const (
	// Stuck is a value that recurs whatever the scene, as salt-and-pepper noise does.
	Stuck cube.Flag = 1 << 6
	// Flat is a value that recurs where the scene is dark, bright or uniform.
	Flat cube.Flag = 1 << 7
	// AtLowerBound is a recurring value that no sample of the band lies below.
	AtLowerBound = cube.Clipped
	// AtUpperBound is one that none lies above.
	AtUpperBound = cube.Passed
)
