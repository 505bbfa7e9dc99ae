package method

import (
	"context"

	"hsiclean/adaptive"
	"hsiclean/internal/base/snapshot"
)

func init() { snapshot.Register(new(adaptiveSolver), new(srlrtrSolver), none{}) }

// Detach takes the survey now, because a tile in another process cannot.
func (a *adaptiveSolver) Detach(ctx context.Context, threads int) error {
	if a.isTiled {
		a.survey.Do(func() { a.survey.statistics, a.survey.err = a.takeSurvey(ctx, &adaptive.Solver{Threads: threads}) })
	}
	a.scene.Reader = nil
	a.workers = make([]adaptive.Solver, 1)
	return a.survey.err
}
