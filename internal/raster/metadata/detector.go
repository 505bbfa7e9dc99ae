package metadata

// detectorTag names the detector of a band, where a product's detectors do not see the same ground in a pixel.
// As a band tag it travels with a converted product.
const detectorTag = "unregistered_detector"

// SetDetector says that the band must be denoised apart from those of other detectors.
func (b *Band) SetDetector(name string) { tagField(detectorTag).set(b, name) }

// Detector is the same for bands that are co-registered.
func (b Band) Detector() string { return b.tags[detectorTag] }
