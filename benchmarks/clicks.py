"""Times what people feel on the pages, in turns with an earlier Pilebook: a click, the plan, and ten people at once.

    python -m benchmarks.clicks [--sites N] [--keep FOLDER] [--earlier COMMIT_OR_FOLDER] [--only PART]

It exits 1 if a target is missed. It needs Linux and Chromium.
"""

import argparse
import asyncio
import random
import shutil
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, contextmanager
from pathlib import Path
from statistics import median
from typing import NamedTuple

from playwright.async_api import Page

from benchmarks.earlier import BASELINE, TODAY, Source, earlier
from benchmarks.pages import PAGES, VISITORS, chromium, new_tab, open_page
from benchmarks.scripted import Visitor, visiting
from benchmarks.servers import Server, serving
from benchmarks.waiting import Contract
from pilebook import Project, Upload

MOST_FOR_A_CLICK, MOST_FOR_THE_PLAN, MOST_FOR_TEN, MOST_GROWTH = 1 / 3, 1 / 2, 2, 1.05
"""The limits on the ratios. Memory counts as level within a twentieth."""
_TURNS, _CLICK_EVERY_S, _ROUNDS_A_SAVE, _SAVES = 15, 5, 6, 10
_SECONDS_TO_THE_PLAN = """async link => {
    const frame = () => new Promise(requestAnimationFrame), start = performance.now();
    link.click();
    while (!document.querySelector('.st-key-plan .legend .traces')) await frame();
    await frame();
    await frame();
    return (performance.now() - start) / 1000;
}"""


class Row(NamedTuple):
    """One figure against another, with the most that their ratio may be, if there is a limit."""

    name: str
    ours: float
    other: float
    most: float | None = None
    unit: str = "s"

    @property
    def is_missed(self) -> bool:
        """Whether the ratio is over its limit."""
        return self.most is not None and self.ours > self.most * self.other

    def __str__(self) -> str:
        figures = "".join(f"{each:8.3f} {self.unit:2}" for each in (self.ours, self.other))
        limit = f"{self.most:.2f}" if self.most else ""
        return f"{self.name:72}{figures}{self.ours / self.other:7.2f}{limit:>7}  {'MISSED' * self.is_missed}"


@contextmanager
def _demos(sources: dict[str, Source], folder: Path) -> Iterator[tuple[Server, Server]]:
    """The earlier server and today's, each with the demo that its own source makes."""
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda name: sources[name].run("demo", f"demo-{name}", "--no-serve", cwd=folder), sources))
    with serving(sources["old"], folder / "demo-old") as old, serving(sources["new"], folder / "demo-new") as new:
        yield old, new


async def _round_of_demo(visitor: Visitor) -> None:
    """Opens each page once, at the large site A. The site with monitoring is B."""
    for page in PAGES:
        await visitor.click(page, "B" if page == "monitoring" else "A")


async def _click(*servers: Server) -> Row:
    """A server's time is counted from the first turn to the last, so what it does between clicks is in it."""
    async with AsyncExitStack() as stack:
        visitors = [await stack.enter_async_context(visiting(server.address)) for server in servers]

        async def turns(count: int) -> list[float]:
            for visitor in visitors * count:
                await _round_of_demo(visitor)
            await asyncio.sleep(2)
            return [server.processor_s() for server in servers]

        before, after = await turns(1), await turns(_TURNS)
    old, new = ((end - start) / (_TURNS * len(PAGES)) for start, end in zip(before, after, strict=True))
    return Row("server's processor time for a click, against the earlier", new, old, MOST_FOR_A_CLICK)


async def _seconds_to_the_plan(tab: Page) -> float:
    """From a click on the sidebar's link until the plan is on the screen. Then it leaves for a page with no chart."""
    links, at_rest = tab.get_by_test_id("stSidebar"), tab.locator("[data-test-script-state=notRunning]")
    seconds = float(await links.get_by_role("link", name="Piles").evaluate(_SECONDS_TO_THE_PLAN))
    await at_rest.wait_for(state="attached")
    await links.get_by_role("link", name="Approvals and history").click()
    await tab.locator(".st-key-plan").wait_for(state="detached")
    await at_rest.wait_for(state="attached")
    await asyncio.sleep(0.5)
    return seconds


async def _plan(*servers: Server) -> AsyncIterator[Row]:
    async with chromium() as browser:
        tabs = [await new_tab(browser) for _ in servers]
        for tab, server in zip(tabs, servers, strict=True):
            async with visiting(server.address) as visitor:
                await visitor.click("piles", "A")
            await tab.set_viewport_size({"width": 1366, "height": 1000})
            await open_page(tab, f"{server.address}/history?site=A")
        first, *later = [[await _seconds_to_the_plan(tab) for tab in tabs] for _ in range(1 + _TURNS)]
    old, new = map(median, zip(*later, strict=True))
    yield Row("the plan of 14,000 piles until it is drawn, against the earlier", new, old, MOST_FOR_THE_PLAN)
    yield Row("  a tab's first plan, for which it loads Plotly", first[1], first[0])


async def _memory(server: Server, place: Path) -> Row:
    """Each save outdates what the server holds of the large site, which must then be freed."""
    held = []
    async with visiting(server.address) as visitor:
        for number in range(_SAVES):
            Project(place).attach(Upload(f"note {number}.txt", f"Note {number}".encode()), item=10, site="A")
            for _ in range(_ROUNDS_A_SAVE):
                await _round_of_demo(visitor)
                held.append(server.memory_gb())
    name = f"most memory in {len(held) * len(PAGES)} clicks and {_SAVES} saves, second half against first"
    return Row(name, max(held[len(held) // 2 :]), max(held[: len(held) // 2]), MOST_GROWTH, "GB")


async def _waits(visitor: Visitor, number: int, site: str, *, paced: bool) -> list[float]:
    """One person's waits for each page. If `paced`, each click comes at a random moment of its five seconds."""
    waits, start, chance = [], time.perf_counter(), random.Random(number)
    for step, page in enumerate(chance.sample(PAGES, len(PAGES))):
        if paced:
            await asyncio.sleep(start + (step + chance.random()) * _CLICK_EVERY_S - time.perf_counter())
        waits.append(await visitor.click(page, site))
    return waits


class Crowd(NamedTuple):
    """What one server of the contract gave. `first_step_s` and `overview_s` are of the first Overview after its start."""

    first_step_s: float
    overview_s: float
    alone: list[float]
    together: list[float]
    peak_gb: float


async def _crowd(server: Server, sites: list[str]) -> Crowd:
    """Ten people, spread over the sites, make the same clicks to warm up, then one after another, and then together."""
    async with AsyncExitStack() as stack:
        visitors = [await stack.enter_async_context(visiting(server.address)) for _ in range(VISITORS)]
        people = [(visitor, n, sites[n * len(sites) // VISITORS]) for n, visitor in enumerate(visitors)]
        overview_s = await visitors[0].click("", sites[0])
        first_step_s = next(seconds for seconds, html in visitors[0].arrivals if 'class="badge"' in html)
        _, alone = [[wait for each in people for wait in await _waits(*each, paced=False)] for _ in range(2)]
        together = await asyncio.gather(*(_waits(*each, paced=True) for each in people))
    waits = [wait for own in together for wait in own]
    return Crowd(first_step_s, overview_s, alone, waits, server.memory_gb(peak=True))


async def _ten_people(contract: Contract, scratch: Path) -> AsyncIterator[Row]:
    sites, found = [site["id"] for site in contract.settings()["sites"]], {}
    for name, source in contract.sources.items():
        with serving(source, shutil.copytree(contract.folder / name, scratch / f"served-{name}")) as server:
            found[name] = await _crowd(server, sites)
    old, new = found["old"], found["new"]
    name = f"median wait of ten people on {len(sites)} sites, against one person's"
    yield Row(name, median(new.together), median(new.alone), MOST_FOR_TEN)
    yield Row("  the same with the earlier", median(old.together), median(old.alone))
    yield Row("  their longest wait, against the earlier", max(new.together), max(old.together))
    yield Row("  the server's peak memory, against the earlier", new.peak_gb, old.peak_gb, unit="GB")
    yield Row("  the first Overview until its first status, against the earlier", new.first_step_s, old.first_step_s)
    yield Row("  the same until its end", new.overview_s, old.overview_s)


async def _rows(sources: dict[str, Source], scratch: Path, options: argparse.Namespace) -> AsyncIterator[Row]:
    if options.only != "people":
        with _demos(sources, scratch) as (old, new):
            if options.only in (None, "click"):
                yield await _click(old, new)
            if options.only in (None, "plan"):
                async for row in _plan(old, new):
                    yield row
            if options.only in (None, "memory"):
                yield await _memory(new, scratch / "demo-new")
    if options.only in (None, "people"):
        contract = Contract((options.keep or scratch).resolve(), sources)
        contract.folder.mkdir(parents=True, exist_ok=True)
        contract.build(options.sites)
        async for row in _ten_people(contract, scratch):
            yield row


async def _report(options: argparse.Namespace) -> bool:
    """Prints the table, and returns whether a target was missed."""
    missed = []
    with earlier(options.earlier) as old, tempfile.TemporaryDirectory() as scratch:
        print(f"{'Earlier: ' + options.earlier:72}{'Measured':>11}{'Against':>11}{'Ratio':>7}{'Limit':>7}", flush=True)
        async for row in _rows({"old": old, "new": TODAY.compiled()}, Path(scratch), options):
            print(row, flush=True)
            missed += [row.name] if row.is_missed else []
    print(f"Missed: {'; '.join(missed)}" if missed else "Every target that was measured is met.")
    return bool(missed)


def main() -> int:
    """Run the benchmark, and return the exit status."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sites", type=int, default=40, help="how many sites of 5,000 piles a new contract has")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="build the contract here, or use the one that is")
    parser.add_argument("--earlier", default=BASELINE, metavar="COMMIT_OR_FOLDER")
    parser.add_argument("--only", choices=("click", "plan", "memory", "people"))
    return asyncio.run(_report(parser.parse_args()))


if __name__ == "__main__":
    sys.exit(main())
