"""The command lines that the next recording runs. Each release keeps its own, so a change here leaves older ones alone."""

# What these write is kept. They run in order, among the files of inputs.py.
KEPT = [
    "hsiclean convert scene.img converted.tif",
    "hsiclean convert scene.img archive/b.tif --bands 1-8",
    "hsiclean convert scene.img cloud.tif --format COG --bands 1-4",
    "hsiclean denoise scene.img denoised.tif --stripe-angle 0 --report report.json",
    "hsiclean denoise converted.tif paper.bil --method srlrtr",
    # Each of these has a .geoloc file.
    "hsiclean convert swath.nc swath.tif",
    "hsiclean convert swath.nc flat-swath.img",
    "hsiclean convert scene.img cube.nc --bands 1-4",
    "hsiclean measure scene.img --stripe-angle 0 --save sensor.npz",
    "hsiclean denoise scene.img layered.tif --bands 1-4 --uncertainty sigma.tif --flags flags.tif",
]

# These are kept too, each with one failed scene.
BATCHES = [
    "hsiclean batch archive cleaned --exclude c.vrt --report json",
    "hsiclean batch archive paper --exclude c.vrt --method srlrtr --preset real --bands 1-4 --window 0,0,16,16 --tile 16 --residual removed.tif",
    "hsiclean batch archive flat --method none --format ENVI --co INTERLEAVE=BIP --type Float32 --bands 1",
    "hsiclean batch archive calibrated --exclude c.vrt --bands 1-4 --calibration sensor.npz --uncertainty sigma.tif --flags flags.tif",
]

# It makes the kept report again, under another name.
REPORT = "hsiclean denoise scene.img new.tif --stripe-angle 0 --report new.json"

# Each of these runs on a fresh copy of the kept files. Between them they must show every JSON field.
RUNS = [
    "hsiclean --version",
    "hsiclean help denoise",
    "hsiclean manual man",
    "hsiclean manual bash",
    "hsiclean manual zsh",
    "hsiclean manual fish",
    "hsiclean demo",
    "hsiclean info scene.hdr --json",
    "hsiclean info scene.hdr --json --nodata -1",  # its -9999 is then undeclared fill
    "hsiclean denoise scene.img new.tif --progress json --nodata -1",
    "hsiclean denoise scene.img new.tif --progress json --nodata none --assume-spectra",
    "hsiclean compare scene.img denoised.tif --json",
    "hsiclean simulate scene.img new.tif --case 4 --seed 1",
    "hsiclean simulate scene.img new.tif --sensor gains,drift",
    "hsiclean simulate scene.img new.tif --sensor smile,etalon,read-out-blocks,column-period,dead-stretches,lost-packets",
    "hsiclean convert scene.img new.bip --progress json --bands 2-12 --drop-bad-bands --window 1,2,8,9 --nodata -1 -ot Float32",
    "hsiclean convert scene.img new.tif --progress json --wavelengths wavelengths.txt -of GTiff -co COMPRESS=LZW -q",
    "hsiclean convert scene.img new.tif --progress json --ortho",
    "hsiclean convert scene.img new.nc --format netCDF --co ZLEVEL=4 --bands 400-900nm,1.2um",
    "hsiclean convert --overwrite --threads 1 --memory 1GiB -- scene.img converted.tif",
    "hsiclean denoise scene.img new.tif --progress json --residual removed.tif --report new.html",
    "hsiclean denoise scene.img new.tif --progress json --strength 0.5 --rank 3 --stripe-angle 0 --tile 32 --overlap 4 --report new.json",
    "hsiclean denoise scene.img new.tif --progress json --repair-only",
    "hsiclean denoise scene.img new.tif --progress json --method srlrtr",
    "hsiclean denoise scene.img new.tif --progress json --method srlrtr --preset real",
    # One spectrum cannot hold the scene, so this one warns.
    "hsiclean denoise scene.img new.tif --progress json --method srlrtr --rank 1 --report new.json",
    "hsiclean denoise scene.img new.tif --progress json --method srlrtr --lambda-tv 0.001 --lambda-s 0.03 --lambda-n 0.2 --lambda-g 0.3"
    " --beta 0.02 --beta-growth 1.2 --iterations 3 --tolerance 0 --normalize none",
    "hsiclean denoise scene.img new.tif --progress json --uncertainty new-sigma.tif --flags new-flags.tif",
    "hsiclean denoise scene.img new.tif --progress json --method srlrtr --flags new-flags.img",
    # The first reads the calibration that the release saved, and the second shows the arrays of a new one.
    "hsiclean denoise scene.img new.tif --progress json --calibration sensor.npz --bands 2-9 --window 2,2,20,20",
    "hsiclean measure scene.img archive/deep --json --stripe-angle 0 --bands 1-10,12 --save new.npz --report new.json",
    "hsiclean measure smiling.img --progress json --mask marks.img --report new.html",
    "hsiclean measure lab --json --dark lab/DARKREF_core.img --white lab/WHITEREF_core.img",
    "hsiclean denoise lab/core.img new.tif --progress json --dark lab/DARKREF_core.img --white lab/WHITEREF_core.img",
    "hsiclean denoise scene.img new.tif --progress json --defects marks.img",
    "hsiclean denoise smiling.img new.tif --progress json --desmile --mask marks.img",
    "hsiclean batch lab new --progress json --references",
    "hsiclean batch archive new --progress json --include a.img --report json",
    "hsiclean batch archive new --progress json --list list.txt --method srlrtr --shard 1/1",
    "hsiclean batch archive new --progress json --include a.img --method srlrtr --rank 1",
    "hsiclean batch archive new --progress json --include c.vrt --method none",
    "hsiclean batch archive new --dry-run --slurm 2 --sbatch=--time=1:00",
    "hsiclean status cleaned --json",
    # Failed jobs.
    "hsiclean info absent.tif",
    "hsiclean convert scene.img converted.tif",
    "hsiclean denoise archive/broken.tif new.tif --progress json",
    "hsiclean denoise scene.img new.tif --progress json --memory 1MiB",
    "hsiclean compare scene.img cloud.tif",
    "hsiclean batch archive new --progress json --include broken.tif",
    "hsiclean batch archive cleaned --strength 0.5",
    "hsiclean status archive",
    "hsiclean measure scene.img swath.nc",
    "hsiclean denoise swath.nc new.tif --calibration sensor.npz",
    "hsiclean denoise scene.img new.tif --white swath.nc",
    # Wrong usage.
    "hsiclean",
    "hsiclean no-such-command",
    "hsiclean manual no-such-manual",
    "hsiclean denoise scene.img",
    "hsiclean denoise scene.img new.tif --no-such-flag",
    "hsiclean denoise scene.img new.tif --rank many",
    "hsiclean denoise scene.img new.tif --lambda-tv 1",
    "hsiclean convert scene.img new.tif --bands 5-99",
    "hsiclean convert scene.img new.tif --axes row,column,band",
    "hsiclean simulate scene.img new.tif --case 0",
    "hsiclean batch archive new --shard 3/2",
    "hsiclean measure scene.img --save new.txt",
    "hsiclean denoise swath.nc new.tif --desmile",
    "hsiclean denoise scene.img new.tif --method srlrtr --uncertainty new-sigma.tif",
]
