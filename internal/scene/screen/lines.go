package screen

const (
	// A dead detector, or a few side by side, draws a line up to this wide and at least this long.
	widestLine, shortestLine = 4, 24
	// Scattered pixels join up by chance once they are this share of the scene.
	densestLines = 0.2
)

// removeLines takes out the thin lines that run through the scene. They are dead detectors, for the method to repair.
func removeLines(set *pixelSet) {
	thin := newPixelSet(set.rows, set.columns)
	for p := range set.all() {
		if isThin(set, p) {
			thin.add(p)
		}
	}
	if float64(thin.count()) > densestLines*float64(set.rows*set.columns) {
		return
	}
	for start := range thin.all() {
		var group []pixel
		takeGroup(thin, start, func(p pixel) { group = append(group, p) })
		if !isLong(group, set.rows, set.columns) {
			continue
		}
		for _, p := range group {
			set.remove(p)
		}
	}
}

// isThin reports a pixel with scene close by on two opposite sides. A border has scene on one side only.
func isThin(set *pixelSet, p pixel) bool {
	for _, step := range directions {
		ahead, behind := 1, 1
		for ahead <= widestLine && set.has(p.plus(step, ahead)) {
			ahead++
		}
		for ahead+behind-1 <= widestLine && set.has(p.plus(step, -behind)) {
			behind++
		}
		width := ahead + behind - 1
		if width <= widestLine && set.inScene(p.plus(step, ahead)) && set.inScene(p.plus(step, -behind)) {
			return true
		}
	}
	return false
}

// takeGroup removes and visits the pixels that are connected to the first. It holds only the front of its search.
func takeGroup(set *pixelSet, first pixel, visit func(pixel)) {
	set.remove(first)
	for front := []pixel{first}; len(front) > 0; front = front[1:] {
		visit(front[0])
		for _, step := range directions {
			for _, next := range [...]pixel{front[0].plus(step, 1), front[0].plus(step, -1)} {
				if set.has(next) {
					set.remove(next)
					front = append(front, next)
				}
			}
		}
	}
}

// isLong accepts a shorter line if it crosses a small scene.
func isLong(group []pixel, rows, columns int) bool {
	low, high := group[0], group[0]
	for _, p := range group {
		low = pixel{min(low.x, p.x), min(low.y, p.y)}
		high = pixel{max(high.x, p.x), max(high.y, p.y)}
	}
	spans := func(length, side int) bool { return length > widestLine && length >= min(shortestLine, side) }
	return spans(high.x-low.x+1, columns) || spans(high.y-low.y+1, rows)
}
