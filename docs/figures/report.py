"""The README's picture: two parts of a real report. To redraw: python docs/figures/report.py"""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import serovax

WIDTH, HEIGHT, MARGIN = 860, 1230, 20
SECOND_PART = "Year by year"


def parts(report: Path) -> list[bytes]:
    """Screenshots of the page's top, and of the first figure and table under `SECOND_PART`."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(offline=True, viewport={"width": WIDTH, "height": HEIGHT})
        tab.goto(report.as_uri())
        top = tab.screenshot()
        figure = tab.locator(f"xpath=//h2[.='{SECOND_PART}']/following::figure[1]")
        figure.evaluate(f"e => scrollBy(0, e.getBoundingClientRect().top - {MARGIN})")
        table = figure.locator("xpath=following::table[1]").bounding_box()
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": table["y"] + table["height"] + MARGIN}
        return [top, tab.screenshot(clip=clip)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        serovax.save(serovax.run("measles"), folder)
        shots = parts(Path(folder) / "report.html")
    picture = Image.new("RGB", (2 * WIDTH + 3 * MARGIN, HEIGHT + 2 * MARGIN), "#d8dee4")
    for index, shot in enumerate(shots):
        left = MARGIN + index * (WIDTH + MARGIN)
        picture.paste("white", (left, MARGIN, left + WIDTH, MARGIN + HEIGHT))
        picture.paste(Image.open(io.BytesIO(shot)), (left, MARGIN))
    few_colours = picture.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
    few_colours.save(Path(__file__).with_suffix(".png"), optimize=True)


if __name__ == "__main__":
    main()
