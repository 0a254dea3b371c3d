"""Draw the README's pictures: `python docs/pictures.py`. It needs Chromium and pdftoppm."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import plotly.graph_objects as go
from playwright.sync_api import Page, sync_playwright

import sizing
from sizing.report.charts.search import front_chart
from sizing.report.page import report_html
from sizing.report.v2g import week_chart
from sizing.studies.init import EXAMPLES


@contextmanager
def opened(html: str) -> Iterator[Page]:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "page.html")
        path.write_text(html, encoding="utf-8")
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(path.as_uri())
        page.wait_for_selector(".cartesianlayer", state="attached")
        yield page


def draw(figure: go.Figure, name: str, height: int) -> None:
    with opened(figure.update_layout(width=860, height=height).to_html(config={"staticPlot": True})) as page:
        page.set_viewport_size({"width": 880, "height": height + 20})
        page.screenshot(path=Path(__file__).with_name(name))


def draw_first_page(result: sizing.Simulation, stem: str) -> None:
    """As it is printed, down to the end of its chart."""
    with opened(report_html(result)) as page:
        flags = ["-png", "-singlefile", "-r", "90", "-H", "885"]
        subprocess.run(
            ["pdftoppm", *flags, "-", Path(__file__).with_name(stem)], input=page.pdf(format="A4"), check=True
        )


if __name__ == "__main__":
    names = {"project.client": "Your client", "project.installer": "Your company\nYour address"}
    draw_first_page(sizing.best(EXAMPLES["grid"], names), "proposal")
    draw(front_chart(sizing.demo()).figure, "front.png", 380)
    draw(week_chart(sizing.v2g(EXAMPLES["v2g"])).figure, "v2g-week.png", 440)
