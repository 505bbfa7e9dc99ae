"""Small files in the layouts of today's sensor products. Cubes are (bands, rows, columns)."""
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

import h5py
import netCDF4
import numpy as np
from conftest import write
from osgeo import osr

Array = Any
BANDS, ROWS, COLUMNS = 24, 30, 38
WAVELENGTHS = np.linspace(400, 2470, BANDS)
VNIR = 10
WIDTH = 8.5
UTM_11 = 32611
GRID = (500000.0, 30.0, 0.0, 4100000.0, 0.0, -30.0)
EMIT_GRID = (10.0, 0.0005, 0.0, 25.0, 0.0, -0.0005)
TIME = "2024-01-02T03:04:05"
STAMP = "20240102T030405"


@dataclass
class Product:
    """A file to open, and what must come of it."""
    path: Path
    format: str
    fill: Optional[float]
    scale: float = 1
    offset: float = 0
    grid: Optional[tuple[float, ...]] = None
    is_swath: bool = False
    bad: tuple[int, ...] = ()


def wkt(code: int) -> str:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(code)
    return str(crs.ExportToWkt())


def scene(seed: int = 0) -> Array:
    """Patches of four materials, in counts."""
    random = np.random.default_rng(seed)
    spectra = 3000 + 1500 * np.sin(np.outer(np.linspace(0, 1, BANDS), [2, 5, 8, 11]) + random.uniform(0, 6, 4))
    shares = random.dirichlet(np.ones(4), (ROWS // 5, COLUMNS // 5 + 1)).repeat(5, 0).repeat(5, 1)[:, :COLUMNS]
    return np.einsum("bm,rcm->brc", spectra, shares)


def noisy(clean: Array) -> Array:
    return np.round(clean + np.random.default_rng(1).normal(0, 40, clean.shape))


def positions(bend: float = 0) -> tuple[Array, Array]:
    """The latitudes and longitudes of a slanted swath. `bend` is how many pixels it sways."""
    row, column = np.mgrid[:ROWS, :COLUMNS].astype(float)
    column += bend * np.sin(row / 4)
    return 25 - 0.001 * (0.9 * row - 0.3 * column), 10 + 0.001 * (0.9 * column + 0.3 * row)


def lookup() -> tuple[Array, Array]:
    """The row and column, from 1, of each cell of a slanted grid; 0 is empty."""
    y, x = np.mgrid[:45, :50]
    row, column = np.round(0.9 * y + 0.3 * x - 12).astype("i4"), np.round(0.9 * x - 0.3 * y + 2).astype("i4")
    inside = (row >= 1) & (row <= ROWS) & (column >= 1) & (column <= COLUMNS)
    return row * inside, column * inside


def put(file: Any, path: str, dims: str, values: Array, fill: Optional[float] = None, **attributes: Any) -> None:
    """Add a netCDF variable, in chunks that do not divide it."""
    for name, size in zip(dims.split(), values.shape):
        if name not in file.dimensions:
            file.createDimension(name, size)
    chunks = [min(size, 7) for size in values.shape] or None
    variable = file.createVariable(path, values.dtype, dims.split(), fill_value=fill, zlib=bool(chunks), chunksizes=chunks)
    variable.set_auto_maskandscale(False)
    variable[...] = values
    variable.setncatts(attributes)


def emit(cube: Array, kind: str = "L2A_RFL", bend: float = 0, flags: Optional[Array] = None) -> Product:
    """The flags go into the granule's MASK file."""
    variable = {"L2A_RFL": "reflectance", "L1B_RAD": "radiance", "L1B_OBS": "obs", "L2A_MASK": "mask"}[kind]
    path = Path(f"EMIT_{kind}_001_{STAMP}_2400101_001.nc")
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts({"geotransform": EMIT_GRID, "spatial_ref": wkt(4326), "time_coverage_start": TIME})
        put(file, variable, "downtrack crosstrack bands", cube.transpose(1, 2, 0).astype("f4"), -9999)
        put(file, "sensor_band_parameters/wavelengths", "bands", WAVELENGTHS.astype("f4"), units="nm")
        put(file, "sensor_band_parameters/fwhm", "bands", np.full(BANDS, WIDTH, "f4"), units="nm")
        if kind == "L2A_RFL":
            put(file, "sensor_band_parameters/good_wavelengths", "bands", (np.arange(BANDS) != 11).astype("u1"))
        for name, values in zip(("lat", "lon"), positions(bend)):
            put(file, f"location/{name}", "downtrack crosstrack", values, -9999)
        for name, values in zip(("glt_y", "glt_x"), lookup()):
            put(file, f"location/{name}", "ortho_y ortho_x", values, 0)
    if flags is not None:
        with netCDF4.Dataset(emit(cube, "L2A_MASK").path, "a") as file:
            put(file, "band_mask", "downtrack crosstrack packed_wavelength_bands", np.packbits(flags.transpose(1, 2, 0), axis=-1))
    return Product(path, f"EMIT {kind[:3]}", -9999, is_swath=True, bad=(12,) if kind == "L2A_RFL" else ())


def aviris(cube: Array, level: str, start: str = "AV3") -> Product:
    path = Path(f"{start}{STAMP.lower()}_000_{level}_{'RDN' if level == 'L1B' else 'RFL_ORT'}.nc")
    group, dims = ("radiance", "wavelength lines samples") if level == "L1B" else ("reflectance", "wavelength northing easting")
    mapping = "transverse_mercator" if start == "AV3" else "projection"
    with netCDF4.Dataset(path, "w") as file:
        put(file, f"{group}/{group}", dims, cube.astype("f4"), -9999)
        put(file, f"{group}/wavelength", "wavelength", WAVELENGTHS.astype("f4"))
        put(file, f"{group}/fwhm", "wavelength", np.full(BANDS, WIDTH, "f4"))
        put(file, mapping, "", np.array(0, "i4"), spatial_ref=wkt(UTM_11), GeoTransform=" ".join(map(str, GRID)))
        if level == "L1B":
            for name, values in zip(("lat", "lon"), positions()):
                put(file, name, "lines samples", values)
            for name, values in zip(("line", "sample"), lookup()):
                values[::3] *= -1  # a neighbour stands in
                put(file, f"geolocation_lookup_table/{name}", "northing easting", np.where(values == 0, -9999, values), -9999)
    model = "AVIRIS-3" if start == "AV3" else "AVIRIS-NG"
    return Product(path, f"{model} {level}", -9999, grid=None if level == "L1B" else GRID, is_swath=level == "L1B")


def pace(cube: Array, level: str, flags: Optional[Array] = None) -> Product:
    path = Path(f"PACE_OCI.{STAMP}.{level}.V3.nc")
    with netCDF4.Dataset(path, "w") as file:
        file.time_coverage_start = TIME
        group = "navigation_data" if level == "L2" else "geolocation_data"
        for name, values in zip(("latitude", "longitude"), positions()):
            put(file, f"{group}/{name}", "scans pixels", values.astype("f4"))
        if level == "L2":
            scaling = {"scale_factor": np.float32(2e-6), "add_offset": np.float32(0.05)}
            for name in "Rrs_unc", "Rrs":
                put(file, f"geophysical_data/{name}", "scans pixels wavelength_3d", cube.transpose(1, 2, 0).astype("i2"), -32767, **scaling)
            put(file, "sensor_band_parameters/wavelength", "number_of_bands", WAVELENGTHS + 1)
            put(file, "sensor_band_parameters/wavelength_3d", "wavelength_3d", WAVELENGTHS)
            return Product(path, "PACE OCI L2", -32767, 2e-6, 0.05, is_swath=True)
        # As in the real product, the SWIR bands are not quite in order.
        for name, bands in {"blue": [*range(8)], "red": [*range(8, 19)], "SWIR": [19, 21, 20, 22, 23]}.items():
            dims = f"{name}_bands scans pixels"
            put(file, f"observation_data/rhot_{name}", dims, cube[bands].astype("f4"), -32767)
            put(file, f"sensor_band_parameters/{name}_wavelength", f"{name}_bands", WAVELENGTHS[bands])
            if flags is not None:
                put(file, f"observation_data/qual_{name}", dims, flags[bands], 255)
    return Product(path, "PACE OCI L1B", -32767, is_swath=True)


def prisma(cube: Array, level: str, flags: Optional[Array] = None, corners_inset: float = 15, swir_shift: float = 0) -> Product:
    path = Path(f"PRS_{level}_STD_20240102030405_20240102030409_0001.he5")

    def stored(values: Array) -> Array:
        """Falling wavelengths, after two unused bands."""
        return np.concatenate([np.zeros_like(values[:2]), values[::-1]])

    with h5py.File(path, "w") as file:
        swath = file.create_group(f"HDFEOS/SWATHS/PRS_{level}_HCO")
        file.attrs["Product_StartTime"] = np.bytes_(TIME)
        for name, bands in ("Vnir", slice(VNIR)), ("Swir", slice(VNIR, None)):
            swath[f"Data Fields/{name.upper()}_Cube"] = stored(cube[bands]).transpose(1, 0, 2).astype("u2")
            file.attrs[f"List_Cw_{name}"] = stored(WAVELENGTHS[bands]).astype("f4")
            file.attrs[f"List_Fwhm_{name}"] = stored(np.full(BANDS, WIDTH)[bands]).astype("f4")
            scaling = {f"ScaleFactor_{name}": 100, f"Offset_{name}": 0} if level == "L1" else {f"L2Scale{name}Min": 0.25, f"L2Scale{name}Max": 1}
            file.attrs.update(scaling)
            if flags is not None:
                swath[f"Data Fields/{name.upper()}_PIXEL_{'SAT' if level == 'L1' else 'L2'}_ERR_MATRIX"] = stored(flags[bands]).transpose(1, 0, 2)
        for ending, shift in (("_VNIR", 0), ("_SWIR", swir_shift)) if level == "L1" else (("", 0),):
            for name, values in zip(("Latitude", "Longitude"), positions()):
                swath[f"Geolocation Fields/{name}{ending}"] = (values + 0.001 * shift).astype("f4")
        if level == "L2D":
            file.attrs.update({
                "Epsg_Code": UTM_11, "Product_ULcorner_easting": GRID[0] + corners_inset, "Product_ULcorner_northing": GRID[3] - corners_inset,
                "Product_LRcorner_easting": GRID[0] + 30 * COLUMNS - corners_inset, "Product_LRcorner_northing": GRID[3] - 30 * ROWS + corners_inset})
    scale, offset = (0.01, 0) if level == "L1" else (0.75 / 65535, 0.25)
    return Product(path, f"PRISMA {level}", 0, scale, offset, GRID if level == "L2D" else None, level != "L2D")


def neon(cube: Array) -> Product:
    path = Path("NEON_D17_SJER_DP1_20240102_030405_reflectance.h5")
    with h5py.File(path, "w") as file:
        group = file.create_group("SJER/Reflectance")
        group.attrs["Band_Window_1_Nanometers"] = [1340, 1445]
        data = group.create_dataset("Reflectance_Data", data=cube.transpose(1, 2, 0).astype("i2"), chunks=(9, 21, 7), compression="gzip")
        data.attrs.update({"Data_Ignore_Value": -9999.0, "Scale_Factor": 10000.0})
        group["Metadata/Spectral_Data/Wavelength"] = WAVELENGTHS
        group["Metadata/Spectral_Data/FWHM"] = np.full(BANDS, WIDTH)
        group["Metadata/Coordinate_System/EPSG Code"] = str(UTM_11)
        group["Metadata/Coordinate_System/Map_Info"] = np.bytes_("UTM, 1.000, 1.000,  500000.00,  4100000.0,  30,  30,  11,  North,  WGS-84,  units=Meters, 0")
    return Product(path, "NEON L1 reflectance", -9999, 1e-4, grid=GRID, bad=(12,))


def tanager(cube: Array, geometry: str, quantity: str) -> Product:
    path = Path(f"20240102_030405_00_4001_{geometry}_{quantity}.h5")
    with h5py.File(path, "w") as file:
        group = file.create_group(f"HDFEOS/{'GRIDS' if geometry == 'ortho' else 'SWATHS'}/HYP")
        name = "toa_radiance" if quantity == "radiance" else "surface_reflectance"
        data = group.create_dataset(f"Data Fields/{name}", data=cube.astype("f4"), chunks=(5, 16, 16), compression="gzip")
        data.attrs.update({"wavelengths": WAVELENGTHS, "fwhm": np.full(BANDS, WIDTH), "_FillValue": np.float32(-9999)})
        if quantity == "reflectance":
            data.attrs["good_wavelengths"] = np.arange(BANDS) != 11
        group[f"Data Fields/{name}_uncertainty"] = np.ones_like(cube, "f4")
        if geometry == "ortho":
            group.attrs["epsg_code"] = UTM_11
            corners = f"UpperLeftPointMtrs=({GRID[0]},{GRID[3]})\nLowerRightMtrs=({GRID[0] + 30 * COLUMNS},{GRID[3] - 30 * ROWS})\n"
            file["HDFEOS INFORMATION/StructMetadata.0"] = np.array(corners.encode(), "S32000")
        else:
            group["Geolocation Fields/Latitude"], group["Geolocation Fields/Longitude"] = positions()
            group["Geolocation Fields"].attrs["Planet_Ortho_Framing"] = f'{{"epsg_code": {UTM_11}, "geotransform": {list(GRID)}}}'
    bad = (12,) if quantity == "reflectance" else ()
    return Product(path, f"Tanager {geometry} {quantity}", -9999, grid=GRID if geometry == "ortho" else None, is_swath=geometry == "basic", bad=bad)


def on_grid(dataset: Any) -> None:
    dataset.SetGeoTransform(GRID)
    dataset.SetProjection(wkt(UTM_11))


def rpc() -> str:
    """Pixels of a hundredth of a degree, with the first at 25 N, 10 E."""
    terms = {"ROW_NUM": (3, -1), "ROW_DEN": (1, 1), "COL_NUM": (2, 1), "COL_DEN": (1, 1)}
    values = {"ROW_OFF": 0, "COL_OFF": 0, "LAT_OFF": 25, "LONG_OFF": 10, "HEIGHT_OFF": 0}
    values |= {"ROW_SCALE": 100, "COL_SCALE": 100, "LAT_SCALE": 1, "LONG_SCALE": 1, "HEIGHT_SCALE": 1}
    values |= {f"{name}_{term:02}": value * (term == only) for name, (only, value) in terms.items() for term in range(1, 21)}
    return "".join(f"<{name}>{value}</{name}>" for name, value in values.items())


def dlr_metadata(bands: str, background: int, rpcs: str = "") -> str:
    corners = "".join(
        f"<point><frame>{frame}</frame><latitude>{latitude}</latitude><longitude>{longitude}</longitude></point>"
        for frame, latitude, longitude in (("upper_left", 25, 10), ("lower_left", 24, 10), ("lower_right", 24, 11), ("upper_right", 25, 11)))
    return (
        f'<?xml version="1.0" encoding="ISO-8859-1"?><level_X><base><spatialCoverage><boundingPolygon>{corners}</boundingPolygon></spatialCoverage>'
        f"<temporalCoverage><startTime>{TIME}Z</startTime></temporalCoverage></base>"
        f"<product><navigation><RPC>{rpcs}</RPC></navigation></product>"
        f"<specific><backgroundValue>{background}</backgroundValue><bandCharacterisation>{bands}</bandCharacterisation></specific></level_X>")


def enmap(cube: Array, level: str, ending: str = ".TIF", flags: Optional[Array] = None) -> Product:
    folder = Path(f"ENMAP01-____{level}-DT0000000001_{STAMP}Z_001_V010400_20240203T000000Z")
    folder.mkdir()
    start = f"{folder}/{folder}-"
    kind, fill = ("i2", -32768) if level == "L2A" else ("u2", 0)
    driver, options = {
        ".BSQ": ("ENVI", []), ".BIL": ("ENVI", ["INTERLEAVE=BIL"]), ".BIP": ("ENVI", ["INTERLEAVE=BIP"]),
        ".JP2": ("JP2OpenJPEG", ["REVERSIBLE=YES", "QUALITY=100"]),
    }.get(ending, ("GTiff", []))
    for detector, bands in (("_VNIR", slice(VNIR)), ("_SWIR", slice(VNIR, None))) if level == "L1B" else (("", slice(None)),):
        write(f"{start}SPECTRAL_IMAGE{detector}{ending}", cube[bands].astype(kind), driver, options, None if level == "L1B" else on_grid)
        if flags is not None:
            write(f"{start}QL_PIXELMASK{detector}.TIF", flags[bands])
    write(f"{start}QL_QUALITY_CLOUD.TIF", np.zeros((1, ROWS, COLUMNS), "u1"))
    described = "".join(
        f'<bandID number="{number}"><wavelengthCenterOfBand>{wavelength}</wavelengthCenterOfBand><FWHMOfBand>{WIDTH}</FWHMOfBand>'
        "<GainOfBand>2e-5</GainOfBand><OffsetOfBand>0.01</OffsetOfBand></bandID>" for number, wavelength in enumerate(WAVELENGTHS, 1))
    Path(f"{start}METADATA.XML").write_text(dlr_metadata(described, fill, f"<bandID>{rpc()}</bandID>" * BANDS * (level == "L1B")))
    return Product(folder, f"EnMAP {level}", fill, 2e-5, 0.01, None if level == "L1B" else GRID)


def header_for_tiff() -> str:
    lists = {"wavelength": WAVELENGTHS, "fwhm": [WIDTH] * BANDS, "data gain values": [1e-4] * BANDS}
    return (
        f"ENVI\nsamples = {COLUMNS}\nlines = {ROWS}\nbands = {BANDS}\nfile type = TIFF\ndata type = 2\n"
        "wavelength units = Nanometers\ndata ignore value = -32768\n"
        + "".join(f"{key} = {{{', '.join(map(str, values))}}}\n" for key, values in lists.items()))


def desis(cube: Array, level: str, described_by: str, flags: Optional[Array] = None) -> Product:
    folder = Path(f"DESIS-HSI-{level}-DT0000000001_001-{STAMP}-V0215")
    folder.mkdir()
    start = f"{folder}/{folder}-"
    write(f"{start}SPECTRAL_IMAGE.tif", cube.astype("i2"), describe=on_grid)
    write(f"{start}QL_QUALITY-2.tif", np.zeros((10, ROWS, COLUMNS), "u1"))
    if flags is not None:
        write(f"{start}QL_QUALITY.tif", flags)
    if described_by == "header":
        Path(f"{start}SPECTRAL_IMAGE.hdr").write_text(header_for_tiff())
    else:
        described = "".join(
            f"<band><wavelengthCenterOfBand>{wavelength}</wavelengthCenterOfBand><wavelengthWidthOfBand>{WIDTH}</wavelengthWidthOfBand>"
            "<gainOfBand>1e-4</gainOfBand><offsetOfBand>0</offsetOfBand></band>" for wavelength in WAVELENGTHS)
        Path(f"{start}METADATA.xml").write_text(dlr_metadata(described, -32768))
    return Product(folder, f"DESIS {level}", -32768, 1e-4, grid=GRID)
