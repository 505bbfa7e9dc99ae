//go:build !windows

package gdal

// load has nothing to do in a program that is linked to GDAL.
var load = func() error { return nil }

// LoadWith is for package lazygdal, as it is initialised.
func LoadWith(loader func() error) { load = loader }

// CheckLoadable fails if there is no GDAL to call. Ask before work that can do without it, or that would need it only late.
func CheckLoadable() error { return load() }
