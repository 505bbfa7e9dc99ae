package hsiclean

import (
	"context"
	"fmt"

	"hsiclean/gdalio"
	"hsiclean/internal/base/text"
	"hsiclean/internal/scene/screen"
)

// searchesFor trusts a product that flags its defects. What those hold could pass for fill or for components.
func searchesFor(source *gdalio.Source, o gdalio.OpenOptions) screen.Options {
	isTrusted := source.FlagsDefects()
	return screen.Options{SkipFill: o.SkipFillSearch || (isTrusted && source.NoData() != ""), AssumeSpectra: o.AssumeSpectra || isTrusted}
}

// useDetectors adds which of a product's bands are co-registered.
func (c *contents) useDetectors(source *gdalio.Source) {
	for _, band := range source.Bands() {
		c.scene.Detectors = append(c.scene.Detectors, band.Detector)
	}
}

// useFlags adds what a product says of its own defects.
func (c *contents) useFlags(ctx context.Context, source *gdalio.Source, folder string, r gdalio.Resources) error {
	if len(c.scene.Used) == 0 {
		return nil
	}
	flagged, err := source.PrepareDefects(ctx, c.scene.Used, folder, r)
	if flagged > 0 {
		c.scene.Defects = source
		c.notes = append(c.notes, fmt.Sprintf("the product flags %s as defective or saturated; flagged samples are taken for known defects", text.Count(flagged, "sample")))
	}
	return err
}
