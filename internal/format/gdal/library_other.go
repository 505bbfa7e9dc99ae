//go:build !windows

package gdal

// CheckLoadable cannot fail where GDAL is a dependency of the build.
func CheckLoadable() error { return nil }
