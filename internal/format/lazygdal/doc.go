// Package lazygdal finds and loads GDAL at the first call into it. Import it for that effect alone,
// from a main package.
//
// So one program serves with any GDAL from 3.6 up, and with none for plain ENVI files. It starts sooner too: GDAL brings
// over a hundred shared libraries, and linking them takes longer than denoising a small cube. This package defines
// the GDAL functions that we use as jumps through a table, so the linker drops the dependency.
//
// It serves Linux and macOS on amd64 and arm64, and Windows on amd64. Elsewhere it does nothing, and GDAL is linked as usual.
// On Windows the table is the only way to GDAL, so there internal/format/gdal imports this package.
package lazygdal
