package parallel

import (
	"context"
	"sync"
)

// Line takes items through three steps, of which the middle one sees them in order.
// A worker whose item must wait for an earlier one leaves it in its slot, and starts another.
type Line struct {
	// Slots bounds the items that are started and not finished. A slot's number can index their memory,
	// and the lowest ones are used most.
	Workers, Slots int
	// Start and Finish run on several workers at once, and InOrder on one at a time. Finish may be nil.
	Start   func(ctx context.Context, worker, slot, index int) error
	InOrder func(slot, index int)
	Finish  func(slot, index int) error
}

// Run covers the indices below n. After a failure it cancels the items under way, and returns that first one.
func (l Line) Run(ctx context.Context, n int) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	q := &queue{count: n, started: map[int]int{}, cancel: cancel}
	q.changed.L = &q.mutex
	for slot := l.Slots - 1; slot >= 0; slot-- {
		q.free = append(q.free, slot)
	}
	workers := min(l.Workers, n)
	For(workers, workers, func(_, worker int) {
		for it, more := q.take(); more; it, more = q.take() {
			err := ctx.Err()
			if err == nil {
				err = l.Start(ctx, worker, it.slot, it.index)
			}
			if err != nil {
				q.release(it, err)
				return
			}
			l.advance(q, it)
		}
	})
	return q.failure
}

// advance takes on those items whose turn has come, which may be none.
func (l Line) advance(q *queue, started item) {
	var ordered []item
	for it, isDue := q.park(started); isDue; it, isDue = q.passTurn() {
		l.InOrder(it.slot, it.index)
		ordered = append(ordered, it)
	}
	for _, it := range ordered {
		var err error
		if l.Finish != nil {
			err = l.Finish(it.slot, it.index)
		}
		q.release(it, err)
	}
}

type item struct{ slot, index int }

// queue is the state of one run of a Line.
type queue struct {
	mutex   sync.Mutex
	changed sync.Cond
	// next is the index to start, and turn the one for InOrder.
	count, next, turn int
	free              []int
	started           map[int]int // the slots of the items that wait their turn
	failure           error
	cancel            func()
}

// take waits for a slot.
func (q *queue) take() (it item, more bool) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	for q.failure == nil && q.next < q.count {
		if last := len(q.free) - 1; last >= 0 {
			it = item{q.free[last], q.next}
			q.free = q.free[:last]
			q.next++
			return it, true
		}
		q.changed.Wait()
	}
	return it, false
}

func (q *queue) park(it item) (_ item, isDue bool) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	isDue = it.index == q.turn
	if !isDue {
		q.started[it.index] = it.slot
	}
	return it, isDue
}

func (q *queue) passTurn() (_ item, isDue bool) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.turn++
	slot, isDue := q.started[q.turn]
	delete(q.started, q.turn)
	return item{slot, q.turn}, isDue
}

func (q *queue) release(it item, err error) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.free = append(q.free, it.slot)
	if q.failure == nil && err != nil {
		q.failure = err
		q.cancel()
	}
	q.changed.Broadcast()
}
