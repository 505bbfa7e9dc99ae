"""The report and the batch index in headless Chromium."""
import os
import shutil
from pathlib import Path

import pytest
from conftest import run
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
    assert browser.execute_script("return [...document.images].map(i => i.naturalWidth)") == [180] * 38
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.execute_script("return [...document.querySelectorAll('path')].filter(p => p.getTotalLength() > 100).length") == 25
    before = browser.find_element(By.CSS_SELECTOR, "img[alt=Before]")
    start = before.value_of_css_property("clip-path")
    webdriver.ActionChains(browser).drag_and_drop_by_offset(browser.find_element(By.ID, "split"), 150, 0).perform()
    assert before.value_of_css_property("clip-path") != start
    assert browser.get_log("browser") == []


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
