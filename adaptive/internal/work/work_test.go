package work

import (
	"slices"
	"testing"
)

func TestChunksAreAlignedAndCoverEachRowOnce(t *testing.T) {
	for rows := 1; rows < 100; rows++ {
		next := 0
		for chunk := range Chunks {
			from, to := ChunkRows(rows, chunk)
			if from != next || from%ChunkAlignment != 0 {
				t.Fatalf("chunk %d of %d rows starts at %d, after %d", chunk, rows, from, next)
			}
			next = to
		}
		if next != rows {
			t.Fatalf("the chunks cover %d of %d rows", next, rows)
		}
	}
}

func TestAResizedTeamKeepsItsMemory(t *testing.T) {
	team := Team{}.Resized(3)
	team[2].General.Matrix(2, 2).Data[3] = 7
	team = team.Resized(1).Resized(5)
	if len(team) != 5 || team[2].General.Matrix(1, 4).Data[3] != 7 {
		t.Errorf("%d threads, or the memory was lost", len(team))
	}
	if team[2].General.Zeros(1, 4).Data[3] != 0 {
		t.Error("Zeros kept an old value")
	}
}

func TestOverlapRunsBothJobs(t *testing.T) {
	for threads := 1; threads <= 3; threads++ {
		team := Team{}.Resized(threads)
		got := make([]int, 4)
		team.Overlap(
			func() { team.Each(3, func(_ *Scratch, i int) { got[i] = i + 1 }) },
			func() { got[3] = 4 },
		)
		if !slices.Equal(got, []int{1, 2, 3, 4}) {
			t.Errorf("%d threads gave %v", threads, got)
		}
	}
}

func TestMirrored(t *testing.T) {
	var got []int
	for i := -3; i < 6; i++ {
		got = append(got, Mirrored(i, 3))
	}
	if !slices.Equal(got, []int{1, 2, 1, 0, 1, 2, 1, 0, 1}) || Mirrored(-4, 1) != 0 {
		t.Errorf("got %v", got)
	}
}
