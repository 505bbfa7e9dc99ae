package lazygdal

// #cgo pkg-config: gdal
// #cgo LDFLAGS: -ldl
import "C"
