package hsiclean

import (
	"context"
	"fmt"

	"hsiclean/gdalio"
)

// useProduct adds what a product says of its own detectors and defects.
func (c *contents) useProduct(ctx context.Context, source *gdalio.Source, folder string, r gdalio.Resources) error {
	for _, band := range source.Bands() {
		c.scene.Detectors = append(c.scene.Detectors, band.Detector)
	}
	if len(c.scene.Used) == 0 {
		return nil
	}
	flagged, err := source.PrepareDefects(ctx, c.scene.Used, folder, r)
	if flagged > 0 {
		c.scene.Defects = source
		c.notes = append(c.notes, fmt.Sprintf("the product flags %d samples as defective or saturated, and they are taken for known defects", flagged))
	}
	return err
}
