// Package lazygdal delays loading GDAL until the first call into it. Import it for that effect alone,
// from a main package.
//
// GDAL brings over a hundred shared libraries, and linking them takes longer than denoising a small
// cube. Plain ENVI files, help and a batch's parent process need none of them. This package defines
// the GDAL functions that we use as jumps through a table, so the linker drops the dependency.
// A function missing from the table is linked as usual: slower to start, but still right.
//
// On windows/amd64 the table is the only way to GDAL, so that one program serves with any recent DLL.
// There internal/format/gdal imports this package, and a function missing from the table fails the link.
// On other systems the package does nothing.
package lazygdal
