"""Today's sensor products, on stand-ins."""
import shutil
import zipfile
from functools import partial
from pathlib import Path
from typing import Callable

import h5py
import netCDF4
import numpy as np
import pytest
import standins
from conftest import gdal, info, read, run, write
from standins import Array, Product, aviris, desis, emit, enmap, neon, pace, prisma, tanager

Maker = Callable[..., Product]
CLEAN = standins.scene()
CUBE = standins.noisy(CLEAN)

PRODUCTS: dict[str, Maker] = {
    "emit-l1b": partial(emit, kind="L1B_RAD"), "emit-l2a": emit, "neon": neon,
    **{f"prisma-{level}": partial(prisma, level=level) for level in ("L1", "L2B", "L2C", "L2D")},
    "prisma-L2D-edges": partial(prisma, level="L2D", corners_inset=0),
    "aviris3-l1b": partial(aviris, level="L1B"), "aviris3-l2a": partial(aviris, level="L2A"), "avirisng-l2a": partial(aviris, level="L2A", start="ang"),
    "pace-l1b": partial(pace, level="L1B"), "pace-l2": partial(pace, level="L2"),
    **{f"tanager-{geometry}-{quantity}": partial(tanager, geometry=geometry, quantity=quantity)
       for geometry in ("basic", "ortho") for quantity in ("radiance", "reflectance")},
    **{f"enmap-{level}{ending}": partial(enmap, level=level, ending=ending) for level, ending in (
        ("L1B", ".TIF"), ("L1B", ".BSQ"), ("L1C", ".BIL"), ("L1C", ".JP2"), ("L2A", "_COG.TIF"), ("L2A", ".BIP"))},
    "desis-header": partial(desis, level="L2A", described_by="header"), "desis-xml": partial(desis, level="L1C", described_by="xml"),
}


def zipped(path: Path) -> str:
    members = list(path.iterdir()) if path.is_dir() else [path]
    with zipfile.ZipFile("download.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for member in members:
            archive.write(member)
    return "download.zip"


def error_of(cube: Array, clean: Array = CLEAN) -> float:
    return float(np.sqrt(np.mean((cube - clean) ** 2)))


@pytest.mark.parametrize("name", PRODUCTS)
def test_each_level_opens_as_one_described_cube(name: str) -> None:
    product = PRODUCTS[name](CUBE)
    described = info(product.path)
    assert described["format"] == product.format
    assert described["wavelengths"] == pytest.approx(standins.WAVELENGTHS)
    assert described["wavelength_units"] == "Nanometers"
    assert name.startswith("pace") or described["fwhm"] == [standins.WIDTH] * standins.BANDS
    assert described["scales"] == pytest.approx([product.scale] * standins.BANDS)
    assert described["offsets"] == pytest.approx([product.offset] * standins.BANDS)
    assert float(described["nodata"]) == product.fill
    assert tuple(band["band"] for band in described["skipped"]) == product.bad
    keys = {key.replace("_", " "): value for key, value in described["keys"].items()}
    assert keys["acquisition time"].startswith(standins.TIME)
    assert described["transform"] == (product.grid and list(product.grid))
    assert product.grid is None or "32611" in described["crs"]
    assert not run("convert", "--quiet", zipped(product.path), "out.tif").stderr
    assert np.array_equal(read("out.tif"), CUBE)
    assert bool(gdal.Open("out.tif").GetMetadata("GEOLOCATION")) == product.is_swath


def test_bands_and_a_window_cross_detectors_and_chunks() -> None:
    for product in prisma(CUBE, "L2C"), pace(CUBE, "L1B"), neon(CUBE), enmap(CUBE, "L1B"):
        run("convert", product.path, "out.bip", "--overwrite", "--bands", "22,2,9-12", "--window", "5,8,20,11")
        assert np.array_equal(read("out.bip"), CUBE[[21, 1, 8, 9, 10, 11], 8:19, 5:25]), product.format


def test_a_product_opens_by_the_folder_that_it_was_unpacked_into() -> None:
    product = enmap(CUBE, "L2A")
    Path("unpacked").mkdir()
    shutil.move(product.path, "unpacked")
    assert info("unpacked")["format"] == product.format


def test_one_detector_can_be_named() -> None:
    swir = next(enmap(CUBE, "L1B").path.glob("*IMAGE_SWIR.TIF"))
    for arguments in [swir], [prisma(CUBE, "L1").path, "--variable", "SWIR_Cube"]:
        assert info(*arguments)["wavelengths"] == pytest.approx(standins.WAVELENGTHS[standins.VNIR:])


def misplacement(name: str, latitudes: Array, longitudes: Array) -> float:
    """Warp a cube that numbers its pixels. Return how far, in pixels, the cells that show one are centred from its place."""
    warped = gdal.Warp("", name, format="MEM", dstSRS="EPSG:4326", xRes=0.0001, yRes=0.0001, dstNodata=-1, errorThreshold=0)
    numbers = warped.GetRasterBand(1).ReadAsArray()
    left, width, _, top, _, height = warped.GetGeoTransform()
    stored = read(name)[0]
    worst = 0.0
    for row in range(1, latitudes.shape[0] - 1, 3):
        for column in range(1, latitudes.shape[1] - 1, 3):
            y, x = np.nonzero(numbers == stored[row, column])
            assert len(x), (row, column)
            worst = max(worst, np.hypot(left + (x.mean() + 0.5) * width - longitudes[row, column], top + (y.mean() + 0.5) * height - latitudes[row, column]))
    return worst / 0.001


@pytest.mark.parametrize("bend, output, flags", [(0, "out.tif", []), (3, "out.tif", []), (3, "out.img", []), (3, "out.tif", ["--format=COG"])])
def test_a_warped_swath_lands_on_its_latitudes_and_longitudes(bend: float, output: str, flags: list[str]) -> None:
    numbers = np.arange(CUBE.size).reshape(CUBE.shape)
    for folder in "first", "second":
        Path(folder).mkdir()
    run("convert", emit(numbers, bend=bend).path, f"first/{output}", "--bands=1,2", *flags)
    run("convert", f"first/{output}", f"second/{output}", "--window=4,6,25,20", *flags)
    shutil.move("second", "moved")
    latitudes, longitudes = standins.positions(bend)
    assert misplacement(f"first/{output}", latitudes, longitudes) < 0.25
    assert misplacement(f"moved/{output}", latitudes[6:26, 4:29], longitudes[6:26, 4:29]) < 0.25
    assert bool(gdal.Open(f"first/{output}").GetGCPs()) == (bend == 0)


def looked_up(cube: Array, fill: float) -> Array:
    row, column = standins.lookup()
    return np.where(row > 0, cube[:, row - 1, column - 1], fill)


@pytest.mark.parametrize("name, grid, output", [("emit-l2a", standins.EMIT_GRID, "out.tif"), ("aviris3-l1b", standins.GRID, "out.bip")])
def test_ortho_denoises_first_and_then_follows_the_table(name: str, grid: tuple[float, ...], output: str) -> None:
    path = PRODUCTS[name](CUBE).path
    run("denoise", path, "swath.tif")
    run("denoise", path, output, "--ortho", "--residual=removed.tif", "--report=report.json")
    assert np.array_equal(read(output), looked_up(read("swath.tif"), -9999))
    assert np.array_equal(read("removed.tif"), looked_up(CUBE.astype("f4") - read("swath.tif"), np.nan), equal_nan=True)
    mapped = gdal.Open(output)
    assert mapped.GetGeoTransform() == pytest.approx(grid)
    assert mapped.GetProjection() and not mapped.GetGCPs() and not mapped.GetMetadata("GEOLOCATION")


def test_ortho_of_a_window_leaves_the_rest_empty() -> None:
    assert "50 columns and 45 rows" in run("convert", emit(CUBE).path, "out.bsq", "--ortho", "--window=5,8,20,11").stderr
    kept = np.full_like(CUBE, -9999)
    kept[:, 8:19, 5:25] = CUBE[:, 8:19, 5:25]
    assert np.array_equal(read("out.bsq"), looked_up(kept, -9999))


def test_ortho_needs_a_table_that_fits() -> None:
    assert "no lookup table" in run("convert", pace(CUBE, "L2").path, "out.tif", "--ortho", code=2).stderr
    path = emit(CUBE).path
    with netCDF4.Dataset(path, "a") as file:
        file["location/glt_x"][20, 20] = standins.COLUMNS + 1
    assert "not this cube's" in run("convert", path, "out.tif", "--ortho", code=1).stderr
    assert not Path("out.tif").exists()


@pytest.mark.parametrize("name, choice", [
    ("prisma-L1", "--repair-only"), ("prisma-L2D", "--method=srlrtr"),
    *((name, "--method=adaptive") for name in ("pace-l1b", "enmap-L1B.TIF", "desis-xml", "emit-l1b"))])
def test_flagged_samples_are_filled_from_the_other_bands(name: str, choice: str) -> None:
    flags = np.zeros(CUBE.shape, "u1")
    flags[[4, 15], 5:25, 10:18] = 1
    # An error this small and this wide would pass for scene.
    stored = CUBE + 250.0 * flags
    path = PRODUCTS[name](stored, flags=flags).path
    assert "320 samples" in run("denoise", path, "out.tif", choice, "--window=2,1,36,29").stderr
    wrong = (read("out.tif") - CLEAN[:, 1:, 2:])[flags[:, 1:, 2:] == 1]
    assert abs(wrong.mean()) < 40 and wrong.std() < 80
    run("convert", path, "copy.tif")
    assert np.array_equal(read("copy.tif"), stored)


@pytest.mark.parametrize("method", ["adaptive", "srlrtr"])
def test_junk_in_flagged_samples_changes_nothing(method: str) -> None:
    flags = (np.random.default_rng(0).random(CUBE.shape) < 0.05).astype("u1")
    for name, stored in ("sound.bsq", CUBE), ("junk.bsq", np.where(flags, 65535, CUBE)):
        run("denoise", prisma(stored, "L2C", flags).path, name, "--method", method)
    assert np.array_equal(read("junk.bsq"), read("sound.bsq")) and error_of(read("junk.bsq")) < error_of(CUBE)


def test_emits_mask_follows_a_choice_of_bands_and_a_zip() -> None:
    flags = np.zeros(CUBE.shape, "u1")
    flags[[3, 4, 16], :, 7] = 1
    path = emit(CUBE + 250.0 * flags, flags=flags).path
    assert "60 samples" in run("denoise", zipped(Path()), "out.tif", "--bands=5-24", "--repair-only").stderr
    assert abs((read("out.tif") - CLEAN[4:])[[0, 12], :, 7].mean()) < 40
    next(Path().glob("*MASK*")).write_text("damaged")
    assert "is ignored" in info(path)["notes"][0]


def test_enmap_l1b_keeps_its_rpcs() -> None:
    run("convert", enmap(CUBE, "L1B").path, "out.tif", "--window=4,6,25,20")
    output = gdal.Open("out.tif")
    _, place = gdal.Transformer(output, None, ["METHOD=RPC"]).TransformPoint(0, 0.5, 0.5)
    assert place[:2] == pytest.approx((10.04, 24.94)) and output.GetGCPCount() == 4


def test_a_band_or_a_pixel_that_is_all_flags_stays_data() -> None:
    flags = np.zeros(CUBE.shape, "u1")
    flags[7] = 1
    flags[:, 10:14, 10:14] = 2
    run("denoise", prisma(CUBE, "L1", flags).path, "out.tif")
    assert abs(read("out.tif") - CLEAN).max() < 250


@pytest.mark.parametrize("make", [partial(enmap, level="L1B"), partial(prisma, level="L1", swir_shift=2)])
def test_detectors_that_are_not_registered_are_denoised_apart(make: Maker) -> None:
    clean = np.concatenate([CLEAN[:standins.VNIR], np.roll(CLEAN[standins.VNIR:], 2, axis=1)])
    path = make(standins.noisy(clean)).path
    run("denoise", path, "both.tif")
    run("denoise", path, "vnir.tif", f"--bands=1-{standins.VNIR}")
    assert np.array_equal(read("both.tif")[:standins.VNIR], read("vnir.tif"))
    assert error_of(read("both.tif"), clean) < 30
    run("convert", path, "copy.bil")
    run("denoise", "copy.bil", "again.bil")
    assert np.array_equal(read("again.bil"), read("both.tif"))


def test_a_batch_takes_products_whole_and_leaves_their_masks(monkeypatch: pytest.MonkeyPatch) -> None:
    Path("in").mkdir()
    with monkeypatch.context() as inside:
        inside.chdir("in")
        flags = np.zeros(CUBE.shape, "u1")
        emit(CUBE, "L2A_MASK").path.rename("renamed.nc")
        products = [emit(CUBE, flags=flags), enmap(CUBE, "L1B", ".BSQ", flags), desis(CUBE, "L2A", "xml", flags)]
        emit(CUBE, "L1B_OBS")
        write("20240102_030405_00_4001_ortho_beta_udm.tif", flags)
        write("ang20240102t030405_rdn_v2aa1_obs_ort", flags, "ENVI")
    run("batch", "in", "flat", "--method=none", "--format=ENVI", "--include=EMIT*")
    assert info(next(Path("flat").glob("*.img")))["has_geolocation"]
    run("batch", "in", "out", "--method=none")
    assert sorted(path.stem for path in Path("out").rglob("*.tif")) == sorted(product.path.stem for product in products)
    assert info("in")["format"] == "EMIT L2A"
    run("denoise", "in/renamed.nc", "mask.tif")
    assert np.array_equal(read("mask.tif"), CUBE)


def test_a_header_lends_its_bands_to_a_tiff_but_not_to_a_copy_of_its_own_data() -> None:
    write("a.tif", CUBE.astype("i2"))
    Path("a.hdr").write_text(standins.header_for_tiff())
    for name in "a.tif", "a.hdr":
        described = info(name)
        assert (described["wavelengths"][0], described["scales"][0], described["nodata"]) == (400, 1e-4, "-32768")
    Path("a.hdr").write_text(standins.header_for_tiff().replace("lines = 30", "lines = 31"))
    assert "another size" in info("a.tif")["notes"][0]
    Path("a.hdr").write_text(standins.header_for_tiff().replace("TIFF", "ENVI Standard"))
    CUBE.astype("i2").tofile("a.img")
    assert info("a.tif")["wavelengths"] is None


def refusal(path: Path) -> str:
    message = run("convert", path, "out.tif", code=1).stderr
    assert message.count("\n") == 1 and path.name in message and not Path("out.tif").exists()
    return str(message)


def test_damage_gets_one_line() -> None:
    path = emit(CUBE).path
    with h5py.File(path) as file:
        chunk = file["reflectance"].id.get_chunk_info(3).byte_offset
    whole = path.read_bytes()
    path.write_bytes(whole[:chunk + 10] + bytes(100) + whole[chunk + 110:])
    assert "damaged" in refusal(path)
    path.write_bytes(whole[:len(whole) // 2])
    assert "cut short" in refusal(path) and "No such file" not in refusal(path)
    assert "corners" in refusal(prisma(CUBE, "L2D", corners_inset=60).path)
    path = prisma(CUBE, "L1").path
    with h5py.File(path, "a") as file:
        file.attrs["List_Cw_Swir"] = [1000, 2000]
    assert "2 are described" in refusal(path)
    path = enmap(CUBE, "L1B").path
    next(path.glob("*IMAGE_SWIR.TIF")).unlink()
    assert "SPECTRAL_IMAGE_SWIR file is missing" in refusal(path)


def test_a_real_crop_of_emit(real_data: Path) -> None:
    path = next((real_data / "products").glob("EMIT_*_crop.nc"))
    run("convert", path, "out.tif")
    with h5py.File(path) as file:
        assert np.array_equal(read("out.tif"), file["reflectance"][:].transpose(2, 0, 1))
    described = info(path)
    assert (described["format"], described["transform"]) == ("EMIT L2A", None)


def test_axes_that_contradict_a_product_are_blamed() -> None:
    path = prisma(CUBE, "L2D").path
    assert "are row,band,column; leave out --axes" in run("info", path, "--axes=bip", code=2).stderr
    assert info(path, "--axes=bil")["transform"] == list(standins.GRID)


def test_an_image_without_its_xml_says_what_is_lost() -> None:
    for product, fill in (enmap(CUBE, "L2A"), -32768), (desis(CUBE, "L2A", "xml"), None):
        next(product.path.glob("*METADATA*")).unlink()
        run("convert", product.path, "out.tif", "--overwrite")
        output = gdal.Open("out.tif")
        assert np.array_equal(output.ReadAsArray(), CUBE) and output.GetRasterBand(1).GetNoDataValue() == fill
        assert "METADATA.XML is missing, so these are unknown: wavelengths, gains" in str(info(product.path)["notes"])


@pytest.mark.parametrize("output, flags", [("out.tif", []), ("out.img", []), ("out.tif", ["--format=COG"])])
def test_lost_positions_are_named(output: str, flags: list[str]) -> None:
    run("convert", emit(CUBE, bend=3).path, output, *flags)
    assert "missing" not in str(info(output)["notes"])
    Path(f"{output}.geoloc").unlink()
    assert f"{output}.geoloc is missing" in str(info(output)["notes"])


@pytest.mark.parametrize("name", ["login.nc", "login.he5", "login.zip", "login.tif"])
def test_a_web_page_is_a_failed_download(name: str) -> None:
    Path(name).write_text("\n<!DOCTYPE html><html>Log in</html>")
    assert "download may have failed" in refusal(Path(name))


@pytest.mark.parametrize("name, variable", [("renamed.nc", "uncertainty/uncertainty"), ("AV320240102t030405_000_L2A_OE_f576f24d_UNC_ORT.nc", "sigma")])
def test_aviris_uncertainties_are_not_denoised(name: str, variable: str) -> None:
    with netCDF4.Dataset(name, "w") as file:
        standins.put(file, variable, "wavelength northing easting", CUBE.astype("f4"), -9999)
    assert "pass through unchanged" in run("denoise", name, "out.tif").stderr
    assert np.array_equal(read("out.tif"), CUBE)


def emit_at(latitudes: Array, longitudes: Array) -> Path:
    path = emit(np.arange(CUBE.size).reshape(CUBE.shape)).path
    with netCDF4.Dataset(path, "a") as file:
        file["location/lat"][:] = latitudes
        file["location/lon"][:] = longitudes
    return path


@pytest.mark.parametrize("output", ["out.tif", "out.img"])
def test_a_swath_across_the_antimeridian_warps_whole(output: str) -> None:
    latitudes, longitudes = standins.positions()
    longitudes += 169.98
    run("convert", emit_at(latitudes, (longitudes + 180) % 360 - 180), "first.tif", "--bands=1,2")
    run("convert", "first.tif", output)
    for source, target in (None, "EPSG:4326"), ("+proj=longlat +datum=WGS84 +lon_wrap=180", "EPSG:32660"):
        warped = gdal.Warp("", output, format="VRT", srcSRS=source, dstSRS=target, dstNodata=-1)
        assert warped.RasterXSize < 2 * standins.COLUMNS
        assert len(np.unique(warped.ReadAsArray()[0])) > 0.7 * latitudes.size
    assert misplacement(output, latitudes, longitudes) < 0.25


def test_lines_at_zero_have_no_position() -> None:
    latitudes, longitudes = standins.positions()
    latitudes[10:12] = longitudes[10:12] = 0
    assert "positions are missing" in run("convert", emit_at(latitudes, longitudes), "out.tif").stderr
    assert np.array_equal(read("out.tif.geoloc"), np.where(latitudes == 0, -9999, [longitudes, latitudes]))
    warped = gdal.Warp("", "out.tif", format="VRT", dstSRS="EPSG:4326")
    assert warped.GetGeoTransform()[0] == pytest.approx(10, abs=0.002)
