package gdal

import "hsiclean/internal/format/lazygdal"

// CheckLoadable fails if there is no GDAL to call. Ask before work that can do without it, or that would need it only late.
func CheckLoadable() error { return lazygdal.Load() }
