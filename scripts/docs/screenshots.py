"""Takes the pictures in docs/images from a new demo, in both languages. It needs Chromium and a Chinese font.

python -m scripts.docs.screenshots
"""

import os
import shutil
import tempfile
from importlib import import_module
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from pilebook import Upload
from pilebook.demo import build_demo
from scripts.docs.markdown import ROOT

steps = import_module("tests.dashboards.steps")
IMAGES = ROOT / "docs/images"
LOG = ROOT / "examples/2026-04-27_R2_short_pile.xlsx"
PAGES = {"piles": "site=A", "acceptance": "site=A", "monitoring": "site=C", "handover": "site=B"}
AT_THE_RIG = (
    "step=check&rig=R2&pile=P094-39&attempt=2&date=2026-04-28&start=08:10&end=08:31&depth_m=5.3&fill_m3=1.38"
    "&current_a=68&extract_speed_m_min=1.3&sleeve_length_m=2&sleeve_top_m=0"
)


def take(page: Page, name: str, lang: str) -> None:
    page.wait_for_timeout(2500)
    page.screenshot(path=IMAGES / f"{name}.{lang}.png")


def main() -> None:
    os.environ["PILEBOOK_ACTOR"] = "demo"
    expect.set_options(timeout=60_000)
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        project = build_demo(Path(scratch) / "demo")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with steps.serving(project.path, Path(scratch)) as address:
            page = steps.followed(browser.new_page(base_url=address, viewport={"width": 1280, "height": 900}))
            for lang in ("en", "zh"):
                for name, query in PAGES.items():
                    steps.visit(page, f"/{name}?lang={lang}&{query}")
                    take(page, name, lang)
                steps.visit(page, f"/upload?lang={lang}&site=A")
                steps.drop(page, Upload(LOG.name, LOG.read_bytes()))
                steps.shown(page, "P094-39")
                take(page, "upload", lang)
            project.import_files(LOG)
            for lang in ("en", "zh"):
                steps.visit(page, f"/pile?lang={lang}&site=A&pile=P094-39")
                take(page, "pile", lang)
            page.set_viewport_size({"width": 390, "height": 844})
            for lang in ("en", "zh"):
                steps.visit(page, f"/rig?lang={lang}&site=A&{AT_THE_RIG}")
                take(page, "rig", lang)


if __name__ == "__main__":
    main()
