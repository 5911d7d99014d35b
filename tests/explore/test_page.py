"""The page with a slider, in headless Chromium with no network."""

import shutil
from dataclasses import replace

import pytest

import ldpath as ld
from tests.explore.shared import DETOUR, THEOREM_4, phase_diagram, sweep, time_sweep

MARKUP = "</script><script>document.title='run'</script><b>bold</b> <!-- $script &amp; \u2028"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def test_the_sliders_move_the_path(tmp_path):
    """One test, since starting the browser is most of its cost."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("no chromium on PATH, so the page's slider is not tested")
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=QUIET)
        page, faults, requests = browser.new_context(offline=True).new_page(), [], []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        checks = [one_key, two_keys, no_plane]
        files = [tmp_path / f"{check.__name__}.html" for check in checks]
        for check, file in zip(checks, files, strict=True):
            check(page, lambda found, file=file: (found.save(file), page.goto(file.as_uri())))
        browser.close()
    assert faults == []
    assert requests == [file.as_uri() for file in files]


def one_key(page, show):
    show(replace(time_sweep(), problem=replace(THEOREM_4, title=MARKUP)))
    assert page.text_content("h1") == MARKUP and page.locator("b").count() == 0
    slider = page.get_by_role("slider")
    slider.press("Home")
    assert (page.text_content("output"), page.text_content("#topology")) == ("0.2", "diagonal")
    assert page.get_attribute("#path", "d").count("L") == 1
    left = float(page.get_attribute("#mark", "cx"))
    slider.fill("5")
    slider.press("ArrowRight")
    assert (page.text_content("output"), page.text_content("#topology")) == ("1.4", " → ".join(DETOUR))
    assert page.text_content("#verdict") == "exponent 3.908463, proved optimal"
    assert page.get_attribute("#path", "d").count("L") == page.locator("#segments tr").count() == 4
    assert float(page.get_attribute("#mark", "cx")) > left
    assert "1.145739" in page.text_content("#curve")


def two_keys(page, show):
    show(phase_diagram())
    rate = page.get_by_role("slider").nth(1)
    rate.press("End")
    assert page.text_content("#verdict").startswith("exponent 3.908463")
    rate.press("Home")
    assert page.text_content("#verdict").startswith("invalid") and page.locator("#path").count() == 0
    page.locator("#map rect").nth(6).click()
    assert page.locator("output").all_text_contents() == ["0.5", "6"]
    assert page.text_content("#legend .chosen") == page.text_content("#topology") == "diagonal"
    assert "service rate 2" in page.text_content("#map")


def no_plane(page, show):
    model = ld.Queue(arrivals=[ld.Poisson(rate=1)], service=ld.Poisson(rate=2))
    show(sweep(ld.Problem(model, ld.Event(buffer=1)), {"event.buffer": [0.1, 1, 10]}))
    assert page.locator("#plane").count() == 0 and page.locator("#segments tr").count() == 1
    assert page.text_content("#verdict").startswith("exponent 0.6931472")
