// Every GDAL function that we call.
#define FUNCTIONS(X) \
	X(GDALAttributeGetDataType) X(GDALAttributeGetName) X(GDALAttributeReadAsDoubleArray) X(GDALAttributeReadAsStringArray) \
	X(GDALDimensionGetFullName) X(GDALExtendedDataTypeCreate) X(GDALExtendedDataTypeCreateString) \
	X(GDALExtendedDataTypeGetClass) X(GDALGroupGetAttributes) X(GDALMDArrayGetAttributes) X(GDALMDArrayGetBlockSize) \
	X(GDALMDArrayGetSpatialRef) X(GDALReleaseAttributes) \
	X(CPLSetConfigOption) X(OSRSetPROJSearchPaths) X(CPLPopErrorHandler) X(CPLPushErrorHandler) X(CPLSetErrorHandler) \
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
	X(GDALCreateColorTable) X(GDALDestroyColorTable) X(GDALGetColorEntry) X(GDALGetColorEntryCount) X(GDALGetDefaultRAT) \
	X(GDALGetMetadataDomainList) X(GDALGetRasterCategoryNames) X(GDALGetRasterColorTable) X(GDALRATGetRowCount) \
	X(GDALSetColorEntry) X(GDALSetRasterCategoryNames) X(GDALSetRasterColorTable) \
	X(OSRSetLinearUnitsAndUpdateParameters) X(GDALFlushCache) X(GDALCopyWords) X(GDALGetDataTypeSizeBytes) \
	X(GDALCreateMultiDimensional) X(GDALDimensionRelease) X(GDALGroupCreateDimension) X(GDALGroupCreateMDArray) \
	X(GDALMDArraySetRawNoDataValue) X(GDALGroupCreateAttribute) X(GDALMDArrayCreateAttribute) X(GDALAttributeRelease) \
	X(GDALAttributeWriteRaw) X(GDALAttributeWriteString) X(GDALAttributeWriteDouble) X(GDALMDArraySetSpatialRef) X(GDALMDArrayWrite) \
	X(GDALMDArrayGetUnit) X(GDALMDArrayGetRawNoDataValue) X(GDALMDArrayGetNoDataValueAsDouble) X(GDALMDArrayGetScale) X(GDALMDArrayGetOffset)
