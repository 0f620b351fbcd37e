"""The browser's part of speed.py: opening pages, and ten visitors at once. It reads memory from /proc, so needs
Linux.
"""

import asyncio
import shutil
import statistics
import sys
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from playwright.async_api import Browser, Page, async_playwright

from benchmarks.earlier import TODAY
from benchmarks.servers import Server, serving

PAGES = ("", "piles", "acceptance", "monitoring", "testing", "design", "handover")
VISITORS, ROUNDS = 10, 4
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-pings"]
_CHARTS_DRAWN = """() => !document.querySelector('[data-testid=stSkeleton]')
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')].every(chart => chart.querySelector('.main-svg'))"""
Report = Callable[[str, float, float, str], None]


def check_drawn(name: str, text: str) -> None:
    """Ends the benchmark if a page's text tells of a fault."""
    if "could not be finished" in text or "cannot be used" in text:
        sys.exit(f"{name} failed: {text[-300:]}")


@asynccontextmanager
async def chromium() -> AsyncIterator[Browser]:
    """The system's Chromium, without a window."""
    async with async_playwright() as playwright:
        yield await playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)


async def new_tab(browser: Browser) -> Page:
    """A tab with nothing in its cache, which waits long for a page."""
    page = await browser.new_page()
    page.set_default_timeout(300_000)
    return page


async def open_page(page: Page, url: str) -> float:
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


async def _crowd(browser: Browser, server: Server, report: Report) -> None:
    """Each round, ten visitors open every site between them."""
    pages, memory, waits = [await new_tab(browser) for _ in range(VISITORS)], [], []

    async def wander(number: int, turn: int) -> None:
        for step in range(4):
            name = PAGES[(number + step + turn) % len(PAGES)]
            waits.append(await open_page(pages[number], f"{server.address}/{name}?site=S{4 * number + step + 1:02}"))

    for turn in range(ROUNDS):
        await asyncio.gather(*(wander(number, turn) for number in range(VISITORS)))
        memory.append(server.memory_gb())
    print(f"ten browsers: {len(waits)} pages, median {statistics.median(waits):.0f} s, longest {max(waits):.0f} s")
    memory_gb = ", ".join(f"{each:.2f}" for each in memory)
    report(
        "ten browsers: memory's growth in the last round", memory[-1] / memory[-2], 1.05, f" {memory_gb} GB; no errors"
    )
    report("ten browsers: the server's peak memory, GB", server.memory_gb(peak=True), 1.5, "")


async def _measure(full: str, demo: str, report: Report) -> None:
    async with chromium() as browser:
        with serving(TODAY, full) as large, serving(TODAY, demo) as small:
            page = await new_tab(browser)
            for name in (*PAGES[1:], PAGES[0]):
                # The demo's site with monitoring is B; its others are drawn from A.
                urls = (
                    f"{large.address}/{name}?site=S02",
                    f"{small.address}/{name}?site={'B' if name == 'monitoring' else 'A'}",
                )
                first, *later = [[await open_page(page, url) for url in urls] for _ in range(10)]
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
            await _crowd(browser, large, report)


def measure(full: str, demo: str, report: Report) -> None:
    """Serves the projects at `full` and `demo`, and gives `report` each figure's name, value, limit and remark."""
    asyncio.run(_measure(full, demo, report))
