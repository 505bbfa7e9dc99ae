package parallel

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
)

func TestALineKeepsOrderAndEachItemsSlot(t *testing.T) {
	const count = 500
	var held [5]int
	var order []int
	var finished atomic.Int64
	err := Line{
		Workers: 3, Slots: len(held),
		Start: func(_ context.Context, _, slot, index int) error {
			held[slot] = index
			for range index % 7 {
				runtime.Gosched()
			}
			return nil
		},
		InOrder: func(slot, _ int) { order = append(order, held[slot]) },
		Finish: func(slot, index int) error {
			if held[slot] != index {
				return errors.New("a slot was given out twice")
			}
			finished.Add(1)
			return nil
		},
	}.Run(t.Context(), count)
	if err != nil || len(order) != count || !slices.IsSorted(order) || finished.Load() != count {
		t.Fatalf("%v; %d finished, in the order %v", err, finished.Load(), order)
	}
}

func TestASlowItemHoldsUpNoWorkerWhileSlotsLast(t *testing.T) {
	lastStarted := make(chan struct{})
	seen := 0
	err := Line{
		Workers: 2, Slots: 4,
		Start: func(_ context.Context, _, _, index int) error {
			switch index {
			case 0:
				<-lastStarted
			case 3:
				close(lastStarted)
			}
			return nil
		},
		InOrder: func(int, int) { seen++ },
	}.Run(t.Context(), 9)
	if err != nil || seen != 9 {
		t.Fatalf("%v after %d items", err, seen)
	}
}

func TestAFailureEndsTheLine(t *testing.T) {
	failure := errors.New("failed")
	seen := 0
	err := Line{
		Workers: 3, Slots: 3,
		Start: func(_ context.Context, _, _, index int) error {
			if index == 4 {
				return failure
			}
			return nil
		},
		InOrder: func(int, int) { seen++ },
	}.Run(t.Context(), 100)
	if !errors.Is(err, failure) || seen != 4 {
		t.Fatalf("%v after %d items", err, seen)
	}
}
