"""Usage: python use_package.py [SCENE]

Uses the installed package as its users would, on any system, in the working folder. Without a scene, it takes the demo's.
"""
import json
import subprocess
import sys

import hsiclean
import numpy as np


def command(*arguments: str) -> str:
    return subprocess.run(["hsiclean", *arguments], check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def use_the_command(scene: str) -> None:
    command("denoise", scene, "clean.tif")
    command("convert", "clean.tif", "clean.nc")
    before, after = (json.loads(command("info", "--json", name)) for name in (scene, "clean.nc"))
    assert after["bands"] == before["bands"]
    assert np.allclose(after["wavelengths"], before["wavelengths"])
    assert np.allclose(after["transform"], before["transform"])


def use_the_library() -> None:
    random = np.random.default_rng(0)
    truth = np.linspace(1, 2, 48 * 40).reshape(48, 40, 1) * np.linspace(10, 20, 30)
    noisy = truth + random.normal(size=truth.shape)
    assert np.std(hsiclean.denoise(noisy) - truth) < 0.5


if __name__ == "__main__":
    print(command("--version"))
    command("demo")
    use_the_command(sys.argv[1] if sys.argv[1:] else "hsiclean-demo/noisy.tif")
    use_the_library()
