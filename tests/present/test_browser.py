"""The page as Chromium lays it out. One run measures every page, in frames of each width."""

import html
import json
import re
import shutil
import subprocess

import numpy as np
import pytest

import qaprs
from layouts import SHAPES, summarise
from qaprs._present.page import render_page

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium on the PATH")

PHONE, DESKTOP = 360, 1280
NAMES = ["9 items", "40 in a hall", "40 at tables", "300 items"]
MEASURE = """
function measure(page) {
  const all = (selector, root = page) => [...root.querySelectorAll(selector)];
  const frame = element => element.getBoundingClientRect();
  const meet = (a, b) =>
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const boxes = all(".box rect").map(frame);
  const drawings = all("svg");
  return {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    boxes: boxes.length,
    collisions: boxes.filter((a, at) => boxes.slice(0, at).some(b => meet(a, b))).length,
    spilt: all(".box text").filter(text => {
      const inner = frame(text), outer = frame(text.parentNode.querySelector("rect"));
      return inner.left < outer.left || inner.right > outer.right || inner.bottom > outer.bottom;
    }).map(text => text.textContent),
    zoom: Math.min(9, ...drawings.map(svg => frame(svg).width / svg.viewBox.baseVal.width)),
    rows: new Set(drawings.map(svg => frame(svg).top)).size,
    images: all("img").map(image => image.naturalWidth),
  };
}
onload = () => {
  const found = {};
  for (const frame of document.querySelectorAll("iframe")) {
    for (const width of WIDTHS) {
      frame.width = width;
      frame.getBoundingClientRect();
      found[`${frame.title} at ${width}`] = measure(frame.contentDocument);
    }
  }
  document.body.innerHTML = "<output></output>";
  document.querySelector("output").textContent = JSON.stringify(found);
};
"""


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    summaries = {name: SHAPES[name]() for name in NAMES}
    summaries["heat"] = summarise(qaprs.Problem(np.eye(9, k=1), qaprs.Grid(20, 30)), range(9))
    frames = "".join(
        f'<iframe title="{name}" srcdoc="{html.escape(render_page(summary).decode())}"></iframe>'
        for name, summary in summaries.items()
    )
    script = f"<script>const WIDTHS = {[PHONE, DESKTOP]};{MEASURE}</script>"
    (folder / "all.html").write_text(
        f'<!DOCTYPE html><meta charset="utf-8">{script}{frames}', "utf-8"
    )
    # Chromium will not start as root with its sandbox, and these pages are our own.
    flags = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={folder}/profile"]
    flags += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    command = [CHROMIUM, *flags, "--dump-dom", (folder / "all.html").as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300)
    output = re.search("<body><output>(.*)</output>", done.stdout)
    assert output, done.stderr
    return json.loads(html.unescape(output[1]))


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
@pytest.mark.parametrize("name", NAMES)
def test_the_page_fits_its_window_and_every_name_is_legible_in_its_box(measured, name, width):
    page = measured[f"{name} at {width}"]
    assert page["boxes"] == 2 * SHAPES[name]().problem.n
    assert (page["overflow"], page["collisions"], page["spilt"]) == (0, 0, [])
    assert page["zoom"] >= 0.66


@pytest.mark.parametrize("name", NAMES[:3])
def test_before_and_after_are_side_by_side_on_a_desktop(measured, name):
    assert measured[f"{name} at {DESKTOP}"]["rows"] == 1


def test_heat_maps_are_pictures_that_the_browser_can_decode(measured):
    page = measured[f"heat at {PHONE}"]
    assert (page["images"], page["overflow"]) == ([30, 30], 0)
