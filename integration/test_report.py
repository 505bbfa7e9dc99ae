"""The report and the batch index in headless Chromium."""
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from conftest import read, run, write
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

ATTACK = "<img src=x onerror=document.title='hacked'>"


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in "headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking", "disable-component-update", "disable-sync":
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        driver.set_window_size(1200, 900)
        yield driver


def test_the_report_stands_alone_and_its_slider_moves(browser, demo):
    shutil.copy(demo / "report.html", "alone.html")
    browser.get(Path("alone.html").absolute().as_uri())
    assert browser.execute_script("return [...document.querySelectorAll(':not(.maps figure, .lines) > img')].map(i => i.naturalWidth)") == [180] * 36
    assert set(browser.execute_script("return [...document.querySelectorAll('.maps img, .lines img')].map(i => i.naturalWidth)")) == {180}
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    curves = "svg svg path:not(.stripes, .noise)"  # the number of those depends on the model's terms
    assert browser.execute_script(f"return [...document.querySelectorAll('{curves}')].filter(p => p.getTotalLength() > 100).length") == 39
    before = browser.find_element(By.CSS_SELECTOR, "img[alt=Before]")
    start = before.value_of_css_property("clip-path")
    webdriver.ActionChains(browser).drag_and_drop_by_offset(browser.find_element(By.ID, "split"), 150, 0).perform()
    assert before.value_of_css_property("clip-path") != start
    assert browser.get_log("browser") == []


def test_the_page_shows_the_json_figures_in_physical_units(browser, demo):
    clean = read(demo / "clean.tif")[:30, :60, :60]
    random = np.random.default_rng(1)
    write("in.img", (clean + random.normal(0, 0.01, clean.shape) + random.normal(0, 0.02, (30, 1, 60))).astype("f4"), "ENVI")
    with open("in.hdr", "a") as header:
        header.write("data gain values = {" + ",".join(["0.5"] * 30) + "}\nband data units = {" + ",".join([ATTACK] * 30) + "}\n")
    for name in "page.html", "page.json":
        run("denoise", "in.img", "out.img", "--report", name, "--overwrite")
    figures = json.loads(Path("page.json").read_text())
    browser.get(Path("page.html").absolute().as_uri())
    assert browser.find_element(By.ID, "methods").text == figures["methods"]
    faults = [fault.text for fault in browser.find_elements(By.CSS_SELECTOR, ".fault .quiet")]
    assert faults and faults == [fault["meaning"] for fault in figures["faults"]]
    browser.find_element(By.CSS_SELECTOR, ".bands summary").click()
    cells = [cell.text for cell in browser.find_elements(By.CSS_SELECTOR, "#bands tr:last-child td")]
    band = figures["bands"][-1]
    wanted = [band["noise"] * 0.5] + [band["physical"][name] for name in ("uncertainty", "snr_before", "snr_after")]
    assert [float(cell) for cell in cells[-4:]] == pytest.approx(wanted, rel=0.01)
    maps = [image.get_attribute("alt") for image in browser.find_elements(By.CSS_SELECTOR, ".maps img")]
    assert maps[:2] == ["Uncertainty", "Spectral angle"] and len(maps) == 2 + sum(share > 0 for share in figures["scene"]["flags"].values())
    assert len(browser.find_elements(By.CSS_SELECTOR, ".pixel figure + figure svg svg path.removed")) == 4
    assert ATTACK in browser.find_element(By.CSS_SELECTOR, ".bands summary").text and not browser.find_elements(By.CSS_SELECTOR, "[onerror]")


def test_lost_signal_comes_first_and_is_marked_on_the_scene(browser, demo):
    run("denoise", demo / "noisy.tif", "out.tif", "--bands", "1-30", "--rank", "1", "--tile", "100", "--report", "lost.html")
    browser.get(Path("lost.html").absolute().as_uri())
    warning = browser.find_element(By.CLASS_NAME, "warning")
    frames = [frame.rect for frame in browser.find_elements(By.CLASS_NAME, "lost")]
    scene = browser.find_element(By.ID, "slider").rect
    assert frames and f"in {len(frames)} of 4 tiles" in warning.text and warning.rect["y"] < scene["y"]
    assert all(0.5 < frame["width"] / scene["width"] < 0.6 for frame in frames)


def test_names_stay_text_and_failures_come_first(browser, demo):
    Path("in").mkdir()
    run("convert", demo / "noisy.tif", f"in/{ATTACK} #1?.img", "--bands", "1-20")
    with open(f"in/{ATTACK} #1?.hdr", "a") as header:
        header.write("band names = {" + ",".join([ATTACK] * 20) + "}\n")
    Path("in/zz broken.tif").write_text("not a raster")
    run("batch", "in", "out", "--report", "report.html", code=1)
    browser.get(Path("out/index.html").absolute().as_uri())
    rows = [row.text for row in browser.find_elements(By.CSS_SELECTOR, "tr")[1:]]
    assert "zz broken.tif failed" in rows[0] and ATTACK in rows[1]
    assert "Scenes: 2 · done: 1 · failed: 1" in browser.find_element(By.ID, "totals").text
    browser.find_element(By.LINK_TEXT, "report").click()
    assert browser.title.startswith(ATTACK) and ATTACK in browser.find_element(By.TAG_NAME, "h3").text
    assert not browser.find_elements(By.CSS_SELECTOR, "[onerror]")
