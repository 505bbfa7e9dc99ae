#include <dlfcn.h>
#include <gdal_version.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#define FUNCTIONS(X) \
	X(GDALAttributeGetDataType) X(GDALAttributeGetName) X(GDALAttributeReadAsDoubleArray) X(GDALAttributeReadAsStringArray) \
	X(GDALDimensionGetFullName) X(GDALExtendedDataTypeCreate) X(GDALExtendedDataTypeCreateString) \
	X(GDALExtendedDataTypeGetClass) X(GDALGroupGetAttributes) X(GDALMDArrayGetAttributes) X(GDALMDArrayGetBlockSize) \
	X(GDALMDArrayGetSpatialRef) X(GDALReleaseAttributes) \
	X(CPLPopErrorHandler) X(CPLPushErrorHandler) X(CPLSetErrorHandler) \
	X(CPLSetThreadLocalConfigOption) X(CSLCount) X(CSLDestroy) X(GDALAllRegister) X(GDALBuildOverviews) X(GDALClose) \
	X(GDALCreate) X(GDALCreateCopy) X(GDALCreateDatasetMaskBand) X(GDALDatasetGetRootGroup) X(GDALDatasetRasterIOEx) \
	X(GDALDimensionGetSize) X(GDALExtendedDataTypeGetNumericDataType) X(GDALExtendedDataTypeRelease) \
	X(GDALGetBlockSize) X(GDALGetDataTypeByName) X(GDALGetDataTypeName) X(GDALGetDatasetDriver) X(GDALGetDescription) \
	X(GDALGetDriverByName) X(GDALGetDriverShortName) X(GDALGetFileList) X(GDALGetGCPCount) X(GDALGetGCPSpatialRef) \
	X(GDALGetGCPs) X(GDALGetGeoTransform) X(GDALGetMaskBand) X(GDALGetMaskFlags) X(GDALGetMetadata) \
	X(GDALGetRasterBand) X(GDALGetRasterColorInterpretation) X(GDALGetRasterCount) X(GDALGetRasterDataType) \
	X(GDALGetRasterNoDataValue) X(GDALGetRasterOffset) X(GDALGetRasterScale) X(GDALGetRasterUnitType) \
	X(GDALGetRasterXSize) X(GDALGetRasterYSize) X(GDALGetSpatialRef) X(GDALGroupGetGroupNames) \
	X(GDALGroupGetMDArrayNames) X(GDALGroupOpenGroup) X(GDALGroupOpenMDArray) X(GDALGroupOpenMDArrayFromFullname) \
	X(GDALGroupRelease) X(GDALIdentifyDriverEx) X(GDALMDArrayGetDataType) X(GDALMDArrayGetDimensions) \
	X(GDALMDArrayRead) X(GDALMDArrayRelease) X(GDALOpenEx) X(GDALRasterIO) X(GDALReleaseDimensions) \
	X(GDALSetCacheMax64) X(GDALSetDescription) X(GDALSetGCPs) X(GDALSetGeoTransform) X(GDALSetMetadata) \
	X(GDALSetSpatialRef) X(GDALSetRasterNoDataValue) X(GDALSetRasterOffset) X(GDALSetRasterScale) \
	X(GDALSetRasterUnitType) X(GDALValidateCreationOptions) X(GDALVersionInfo) X(GDALWriteBlock) X(OSRFindMatches) X(OSRFreeSRSArray) \
	X(OSRExportToWktEx) X(OSRGetAuthorityCode) X(OSRGetAuthorityName) X(OSRGetName) X(OSRImportFromEPSG) \
	X(OSRNewSpatialReference) X(OSRRelease) X(VSIFCloseL) X(VSIFOpenExL) X(VSIFOpenL) X(VSIFReadL) X(VSIFSeekL) \
	X(VSIFWriteL) X(VSIFree) X(VSIMkdir) X(VSIReadDir) X(VSIRmdirRecursive) X(VSIStatL) \
	X(GDALGetRasterNoDataValueAsInt64) X(GDALGetRasterNoDataValueAsUInt64) X(GDALSetRasterNoDataValueAsInt64) \
	X(GDALSetRasterNoDataValueAsUInt64) X(OSRClone) X(OSRCopyGeogCSFrom) X(OSRGetCoordinateEpoch) \
	X(OSRGetDataAxisToSRSAxisMapping) X(OSRSetAxisMappingStrategy) X(OSRSetCoordinateEpoch) \
	X(OSRSetLinearUnitsAndUpdateParameters)

#define HIDDEN __attribute__((visibility("hidden"), used))

// Each function jumps through its slot. At first the slot leads to load_then_call, with the slot's own
// address in r11, which no call uses for an argument.
extern void load_then_call(void) __attribute__((visibility("hidden")));
#define DEFINE(name) \
	HIDDEN void (*name##_slot)(void) = load_then_call; \
	__asm__(".pushsection .text; .globl " #name "; .hidden " #name "; .type " #name ", @function; " #name ":" \
	        "lea " #name "_slot(%rip), %r11; jmp *(%r11); .popsection");
FUNCTIONS(DEFINE)

__asm__(".pushsection .text; .globl load_then_call; .hidden load_then_call; load_then_call:\n"
        ".irp r, r11, rdi, rsi, rdx, rcx, r8, r9; push %\\r; .endr\n"
        "sub $64, %rsp\n"
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7; movsd %xmm\\n, 8*\\n(%rsp); .endr\n"
        "call load_gdal_once\n"
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7; movsd 8*\\n(%rsp), %xmm\\n; .endr\n"
        "add $64, %rsp\n"
        ".irp r, r9, r8, rcx, rdx, rsi, rdi, r11; pop %\\r; .endr\n"
        "jmp *(%r11); .popsection");

static void *or_exit(void *found) {
	if (found) return found;
	fprintf(stderr, "hsiclean: cannot load GDAL: %s; install GDAL " GDAL_RELEASE_NAME ", or build hsiclean again\n", dlerror());
	_exit(1);
}

static void load_gdal(void) {
	char name[32];
	snprintf(name, sizeof name, "libgdal.so.%d", 26 + GDAL_VERSION_MINOR); // the numbering of GDAL 3
	void *library = dlopen(name, RTLD_LAZY | RTLD_GLOBAL);
	if (!library) library = or_exit(dlopen("libgdal.so", RTLD_LAZY | RTLD_GLOBAL));
#define RESOLVE(name) __atomic_store_n(&name##_slot, (void (*)(void))or_exit(dlsym(library, #name)), __ATOMIC_RELEASE);
	FUNCTIONS(RESOLVE)
}

HIDDEN void load_gdal_once(void) {
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, load_gdal);
}
