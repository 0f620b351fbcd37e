"""How the pages lead to the findings of a record kind that is listed on “Materials and trial”."""

import html
import re

from tests.dashboards.steps import text_of
from tests.sites import TUBE, Job


def with_tubes(folder):
    """R1 has a thin wall on two days, and R2 a blank."""
    job = Job(folder)
    thin = [TUBE | {"date": day, "wall_mm": 2} for day in ("2026-03-01", "2026-03-02")]
    job.put(*thin, TUBE | {"rig": "R2", "shoe_flaps": None})
    return job


def test_the_overview_calls_a_failure_a_failure_and_links_to_its_tab(tmp_path, draw):
    drawn = html.unescape(text_of(draw(with_tubes(tmp_path / "site").folder, "overview", {"lang": "en"})))
    steps = [step for step in re.findall(r"<p>.*?</p>", drawn) if "Tube checks:" in step]
    said = [" ".join(re.findall(r"Fails|Missing|Tube checks: \w+", step)) for step in steps]
    assert said == ["Fails Tube checks: R1", "Missing Tube checks: R2"]
    assert all("part=tubes" in step for step in steps)


def test_the_remedy_form_names_the_days_that_one_remedy_would_cover(tmp_path, draw):
    app = draw(with_tubes(tmp_path / "site").folder, "preparation", {"lang": "en", "part": "tubes"})
    assert app.multiselect[0].options == ["R1 (2026-03-01, 2026-03-02)"]
