package job

import (
	"cmp"
	"context"

	"hsiclean/adaptive"
	"hsiclean/calibration"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/archive"
	"hsiclean/internal/scene/smile"
)

// Archive pools scenes of one instrument. The zero value is empty.
type Archive struct {
	pooled          archive.Archive
	notes, warnings []string
}

// Add measures a scene. Of the method's options it uses the stripes' angle.
func (a *Archive) Add(ctx context.Context, s Samples, o Options) error {
	angle := o.Method.Adaptive.StripeAngle
	if err := (adaptive.Options{StripeAngle: angle}).Validate(); err != nil {
		return fault.Usage("%w", err)
	}
	if err := cmp.Or(o.Limits.Validate(), o.Known.validate(s.Size), ctx.Err()); err != nil {
		return err
	}
	o.Search.Threads = o.Limits.Threads
	held, err := findContents(ctx, s, o.Known, o.Search)
	if err != nil {
		return err
	}
	spectra := smile.Known{Wavelengths: o.Known.nanometres(s.Bands), Angle: angle}
	in := archive.Input{Scene: held.scene, Selection: scene.Whole(s.Size), Spectra: spectra, Dead: held.dead}
	if err := a.pooled.Add(ctx, in, o.Limits); err != nil {
		return err
	}
	a.notes, a.warnings = archive.AddRemarks(a.notes, held.notes), archive.AddRemarks(a.warnings, held.warnings)
	return nil
}

// Result returns nil before the first scene.
func (a *Archive) Result() *calibration.Measurement {
	found := a.pooled.Result()
	if found != nil {
		found.Notes, found.Warnings = append(found.Notes, a.notes...), append(found.Warnings, a.warnings...)
	}
	return found
}
