"""Prints the tables of docs/performance.md. Name some parts to run only those."""
import subprocess
import sys
from typing import Callable

import analyses
import large
import products
import quality
import scaling
import scenes
import uncertainty
from common import BINARY, ROOT, SHARED


def judge(script: str) -> Callable[[], object]:
    return lambda: subprocess.run([sys.executable, str(SHARED / "tools" / script), str(BINARY)])


def stages() -> None:
    for package in "./adaptive", "./srlrtr":
        subprocess.run(["go", "test", "-run=^$", "-bench=Stages", "-benchtime=3s", package], cwd=ROOT, check=True)


WITH_REAL_DATA = {
    "scoreboard": judge("scoreboard.py"), "sensors": judge("sensor_board.py"), "real": judge("real_board.py"),
    "harm": judge("harm_board.py"), "large": large.harm, "speed": judge("speed.py"),
    "modes": scaling.modes, "cores": scaling.cores, "archive": scaling.archive, "faults": scaling.faults,
    "peers": quality.peers, "conditions": quality.conditions, "weak": quality.weak_signals,
    "sensor-conditions": quality.sensor_conditions, "analyses": analyses.by_mode,
    "instrument": judge("instrument_board.py"), "trust": judge("trust_board.py"), "uncertainty": uncertainty.both,
}
PARTS = WITH_REAL_DATA | {
    "sizes": scenes.sizes, "layouts": scenes.layouts, "bands": scaling.bands, "products": products.whole_scenes, "stages": stages,
}

for part in sys.argv[1:] or PARTS:
    print(f"\n## {part}\n", flush=True)
    if part in WITH_REAL_DATA and not SHARED.is_dir():
        print("Skipped: it needs the real scenes and the tools in ../shared.")
    else:
        PARTS[part]()
