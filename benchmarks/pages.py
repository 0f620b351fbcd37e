"""The browser's part of speed.py: opening pages, and ten visitors at once. It reads memory from /proc, so needs
Linux.
"""

import asyncio
import os
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.async_api import Browser, Page, async_playwright

PAGES = ("", "piles", "acceptance", "monitoring", "testing", "design", "handover")
VISITORS, ROUNDS = 10, 4
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-pings"]
_CHARTS_DRAWN = """() => !document.querySelector('[data-testid=stSkeleton]')
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')].every(chart => chart.querySelector('.main-svg'))"""
Report = Callable[[str, float, float, str], None]


@contextmanager
def _serving(place: str) -> Iterator[tuple[str, Path]]:
    """A server's address, and the file that tells its memory."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [
        sys.executable,
        "-m",
        "pilebook",
        "-p",
        place,
        "--lang",
        "en",
        "serve",
        "--port",
        str(port),
        "--no-browser",
    ]
    with (
        tempfile.TemporaryDirectory() as home,
        subprocess.Popen(command, env=os.environ | {"PILEBOOK_HOME": home}) as process,
    ):
        try:
            while process.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}", Path(f"/proc/{process.pid}/status")
        finally:
            process.kill()


def _gb(status: Path, name: str) -> float:
    return next(int(line.split()[1]) / 1e6 for line in status.read_text().splitlines() if line.startswith(name))


def check_drawn(name: str, text: str) -> None:
    """Ends the benchmark if a page's text tells of a fault."""
    if "could not be finished" in text or "cannot be used" in text:
        sys.exit(f"{name} failed: {text[-300:]}")


async def _visitor(browser: Browser) -> Page:
    page = await browser.new_page()
    page.set_default_timeout(300_000)
    return page


async def _open(page: Page, url: str) -> float:
    """Seconds until the page is drawn to its end, charts included. The last page is closed off the clock."""
    await page.goto("about:blank")
    start = time.perf_counter()
    await page.goto(url)
    await page.locator("[data-testid=stMain] .pb h1").wait_for()
    await page.locator("[data-test-script-state=notRunning]").wait_for(state="attached")
    await page.wait_for_function(_CHARTS_DRAWN)
    await page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    seconds, text = time.perf_counter() - start, await page.get_by_test_id("stMain").inner_text()
    check_drawn(url, text)
    return seconds


async def _crowd(browser: Browser, address: str, status: Path, report: Report) -> None:
    """Each round, ten visitors open every site between them."""
    pages, memory, waits = [await _visitor(browser) for _ in range(VISITORS)], [], []

    async def wander(number: int, turn: int) -> None:
        for step in range(4):
            name = PAGES[(number + step + turn) % len(PAGES)]
            waits.append(await _open(pages[number], f"{address}/{name}?site=S{4 * number + step + 1:02}"))

    for turn in range(ROUNDS):
        await asyncio.gather(*(wander(number, turn) for number in range(VISITORS)))
        memory.append(_gb(status, "VmRSS"))
    print(f"ten browsers: {len(waits)} pages, median {statistics.median(waits):.0f} s, longest {max(waits):.0f} s")
    memory_gb = ", ".join(f"{each:.2f}" for each in memory)
    report(
        "ten browsers: memory's growth in the last round", memory[-1] / memory[-2], 1.05, f" {memory_gb} GB; no errors"
    )
    report("ten browsers: the server's peak memory, GB", _gb(status, "VmHWM"), 1.5, "")


async def _measure(full: str, demo: str, report: Report) -> None:
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
        with _serving(full) as (large, status), _serving(demo) as (small, _):
            page = await _visitor(browser)
            for name in (*PAGES[1:], PAGES[0]):
                # The demo's site with monitoring is B; its others are drawn from A.
                urls = f"{large}/{name}?site=S02", f"{small}/{name}?site={'B' if name == 'monitoring' else 'A'}"
                first, *later = [[await _open(page, url) for url in urls] for _ in range(10)]
                for when, (ours, other) in (
                    ("first", first),
                    ("again", [statistics.median(each) for each in zip(*later, strict=True)]),
                ):
                    report(
                        f"page against the demo's: {name or 'overview'}, {when}",
                        ours / other,
                        2,
                        f"{ours:6.2f} s against {other:.2f} s",
                    )
            await _crowd(browser, large, status, report=report)


def measure(full: str, demo: str, report: Report) -> None:
    """Serves the projects at `full` and `demo`, and gives `report` each figure's name, value, limit and remark."""
    asyncio.run(_measure(full, demo, report))
