"""The page as Chromium lays it out. One run measures every page, in frames of each width."""

import html
import json
import re
import shutil
import subprocess

import numpy as np
import pytest

import qaprs
from layouts import SHAPES, summarise, warehouse
from qaprs._present.page import render_page

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium on the PATH")

PHONE, DESKTOP = 360, 1280
NAMES = ["9 items", "40 in a hall", "40 at tables", "300 items", "office"]
ODD = ["</script><img src=x onerror=alert(1)>", "<!--<script>", 'מחסן "7"', "Crème"]
MEASURE = """
function measure(page) {
  const all = (selector, root = page) => [...root.querySelectorAll(selector)];
  const frame = element => element.getBoundingClientRect();
  const meet = (a, b) =>
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const boxes = all(".box rect:first-child").map(frame);
  const drawings = all("svg.map");
  return {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    boxes: boxes.length,
    collisions: boxes.filter((a, at) => boxes.slice(0, at).some(b => meet(a, b))).length,
    spilt: all(".box text").filter(text => {
      const inner = frame(text), outer = frame(text.parentNode.querySelector("rect"));
      return inner.left < outer.left || inner.right > outer.right || inner.bottom > outer.bottom;
    }).map(text => text.textContent),
    zoom: Math.min(9, ...drawings.map(svg => frame(svg).width / svg.viewBox.baseVal.width)),
    rows: new Set(drawings.slice(0, 2).map(svg => frame(svg).top)).size,
  };
}
function use(page, text) {
  const input = page.querySelector("input"), plan = page.querySelectorAll("svg.map")[1];
  const texts = selector => [...page.querySelectorAll(selector)].map(one => one.textContent);
  input.value = text;
  input.dispatchEvent(new Event("input"));
  const mark = plan.querySelector(".found").getBoundingClientRect();
  const at = {clientX: mark.x + mark.width / 2, clientY: mark.y + mark.height / 2};
  plan.dispatchEvent(new PointerEvent("pointermove", at));
  return {
    status: page.querySelector("output").textContent,
    rows: texts("[data-table=Layout] td:first-child"),
    detail: texts("#detail:not([hidden]) > *"),
    images: page.images.length,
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
  const page = document.querySelector("[title=warehouse]").contentDocument;
  for (const text of SEARCHES) found[text] = use(page, text);
  document.body.innerHTML = "<output></output>";
  document.querySelector("output").textContent = JSON.stringify(found);
};
"""


def chromium(folder, *arguments):
    # Chromium will not start as root with its sandbox, and these pages are our own.
    flags = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={folder}/profile"]
    flags += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    command = [CHROMIUM, *flags, *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300)


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    summaries = {name: SHAPES[name]() for name in NAMES}
    summaries["heat"] = summarise(qaprs.Problem(np.eye(9, k=1), qaprs.Grid(20, 30)), range(9))
    summaries["warehouse"] = warehouse(8, 12, names=ODD)
    frames = "".join(
        f'<iframe title="{name}" srcdoc="{html.escape(render_page(summary).decode())}"></iframe>'
        for name, summary in summaries.items()
    )
    searches = json.dumps([*ODD, "sku 17", "CREME", "heavy", "nowhere"]).replace("<", "\\u003c")
    script = f"<script>const WIDTHS = {[PHONE, DESKTOP]}, SEARCHES = {searches};{MEASURE}</script>"
    (folder / "all.html").write_text(
        f'<!DOCTYPE html><meta charset="utf-8">{script}{frames}', "utf-8"
    )
    done = chromium(folder, "--dump-dom", (folder / "all.html").as_uri())
    output = re.search("<body><output>(.*)</output>", done.stdout)
    assert output, done.stderr
    return json.loads(html.unescape(output[1]))


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
@pytest.mark.parametrize("name", NAMES)
def test_the_page_fits_its_window_and_every_name_is_legible_in_its_box(measured, name, width):
    page = measured[f"{name} at {width}"]
    assert page["boxes"] == 3 * SHAPES[name]().problem.n
    assert (page["overflow"], page["collisions"], page["spilt"]) == (0, 0, [])
    assert page["zoom"] >= 0.74


@pytest.mark.parametrize("name", NAMES[:3])
def test_before_and_after_are_side_by_side_on_a_desktop(measured, name):
    assert measured[f"{name} at {DESKTOP}"]["rows"] == 1


@pytest.mark.parametrize("name", ["heat", "warehouse"])
def test_a_heat_map_fits_a_phone(measured, name):
    assert measured[f"{name} at {PHONE}"]["overflow"] == 0


@pytest.mark.parametrize(
    ("text", "name"), [*zip(ODD, ODD, strict=True), ("sku 17", "SKU 17"), ("CREME", "Crème")]
)
def test_a_search_marks_the_bin_and_pointing_at_the_mark_names_the_item(measured, text, name):
    summary, found = warehouse(8, 12, names=ODD), measured[text]
    item = summary.problem.items.index(name)
    today, planned = (summary.location(one[item]) for one in (summary.start, summary.layout))
    assert found["status"] == f"{name} moves from {today} to {planned}"
    assert (found["rows"][0], found["images"]) == (name, 0)
    assert found["detail"][::2] == [planned, name]


def test_a_search_finds_a_class_of_items_or_says_that_there_is_nothing(measured):
    assert (measured["heavy"]["status"], len(measured["heavy"]["rows"])) == ("77 items", 77)
    assert (measured["nowhere"]["status"], measured["nowhere"]["rows"]) == ("Nothing matches", [])


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext on the PATH")
def test_in_print_tables_fill_the_first_page_before_a_tall_map_and_no_letters_are_tiny(tmp_path):
    (tmp_path / "plan.html").write_bytes(render_page(SHAPES["300 items"]()))
    chromium(tmp_path, f"--print-to-pdf={tmp_path}/plan.pdf", (tmp_path / "plan.html").as_uri())
    command = ["pdftotext", "-bbox", tmp_path / "plan.pdf", "-"]
    words = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    first, second, *_ = words.split("</page>")
    assert ">Flows<" in first
    assert re.search(r">R\d+<", second)
    assert (">heaviest<" in first, ">heaviest<" in second) == (False, True)
    heights = re.findall(r'yMin="([\d.]+)".*yMax="([\d.]+)"', words)
    assert min(float(bottom) - float(top) for top, bottom in heights) >= 6
