"""Settlement and the application to unload, from a stored project. Lot L1 has all but stopped settling, and L2 has not."""

import datetime as dt
import io
import json
import math

import docx
import openpyxl
import pytest

from pilebook import Refusal
from pilebook.cli.app import run
from tests.sites import Job, as_csv, site

TODAY = dt.date.today()
WORD = {"format": "docx", "lang": "en"}


def ago(days):
    return TODAY - dt.timedelta(days=days)


def preloaded(place):
    lots = [{"id": "L1", "chainage": ["K12+000", "K12+100"]}, {"id": "L2", "chainage": ["K12+100", "K12+200"]}]
    plan = {"final_height_m": 3, "surcharge_m": 1, "completed_interval_d": 15, "base_width_m": 30}
    plan |= {"abutment_chainage": "K12+200", "approach_slab_m": 8}
    plates = {"S1": ("K12+050", 30), "S2": ("K12+190", 120)}
    tables = {
        "points": [
            {"point": name, "type": "settlement", "chainage": at, "offset_m": 0} for name, (at, _) in plates.items()
        ],
        "fill": [{"time": ago(242), "section": at, "height_m": 4} for at, _ in plates.values()],
        "readings": [
            {"point": name, "time": ago(241 - day), "value_mm": round(200 * (1 - math.exp(-day / time_d)), 1)}
            for name, (_, time_d) in plates.items()
            for day in range(0, 241, 10)
        ],
    }
    project = Job(place, site(chainage=["K12+000", "K12+200"], lots=lots, monitoring=plan)).project
    project.import_files(*(as_csv(rows, f"{kind}.csv") for kind, rows in tables.items()))


@pytest.fixture
def job(copy_of):
    return Job.at(copy_of(preloaded))


def body_and_head(content):
    document = docx.Document(io.BytesIO(content))
    parts = document.element, document.sections[0].header.part.element
    return [" ".join(part.xpath("//w:t/text()")) for part in parts]


def test_the_monthly_table_has_the_months_that_the_answer_judges(job):
    judged = {plate.point: list(plate.months_mm) for plate in job.project.monitor()[0].unloading.plates}
    plates = job.project.settlement()[0].plates
    assert {plate.point: [month.settled_mm for month in plate.latest] for plate in plates} == judged
    assert [[month.over for month in plate.latest] for plate in plates] == [[False, False], [True, True]]


def test_the_command_gives_a_lot_as_json_and_as_a_workbook(job, capsys, tmp_path):
    out = tmp_path / "L1.xlsx"
    assert (
        run(["--project", str(job.folder), "--lang", "zh", "settlement", "--lot", "L1", "--json", "--out", str(out)])
        == 0
    )
    (found,) = json.loads(capsys.readouterr().out)["sites"]
    assert ([plate["point"] for plate in found["plates"]], found["gradients"]) == (["S1"], [])
    # Areas of 3.998 and 3.458 m² at 50 and 190 m give 3.805 m² at 100 m.
    assert found["lost_fill"]["volume_m3"] == pytest.approx(50 * 3.998 + 50 * (3.998 + 3.805) / 2, abs=0.1)
    book = openpyxl.load_workbook(out)
    assert book.sheetnames == ["月沉降量表（mm）", "沉降纵断面", "沉降补方断面面积", "沉降补方数量"]
    assert list(book["沉降补方数量"].values)[-1][4] == 395


def test_an_application_that_fails_says_so_first_and_on_every_page(job):
    body, head = body_and_head(job.project.unloading_report(**WORD))
    assert "NOT MET: no unloading" in head
    assert f"A-XZ-{TODAY:%Y%m%d}" in head
    assert body.index("This paper is no ground for unloading") < body.index("To: ")
    assert "We apply" not in body
    assert body.count("The gradient at a bridge head") == 2


def test_a_lot_that_passes_applies_and_is_no_approval(job):
    body, head = body_and_head(job.project.unloading_report(lot="L1", **WORD))
    assert "meet every condition for unloading" in body
    assert "only once the designer and the supervisor have agreed" in body
    assert "NOT" not in head
    assert f"K12+050 Preloading {ago(242)} Now 242 4" in body
    assert "still on" in body_and_head(job.project.paving_report(lot="L1", **WORD))[0]


def test_an_agreement_fills_its_box_only_for_the_stretch_that_it_covers(job):
    for party in ("designer", "supervisor"):
        job.project.decide("unload", party=party, by=f"The {party}", opinion="Take it off", lot="L1")
    boxed = "Opinion: Take it off"
    assert body_and_head(job.project.unloading_report(lot="L1", **WORD))[0].count(boxed) == 2
    whole = body_and_head(job.project.unloading_report(**WORD))[0]
    assert (boxed in whole, "Take it off" in whole) == (False, True)


def test_an_earlier_day_cannot_hide_what_has_happened_since(job):
    job.put({"point": "S1", "time": ago(0), "value_mm": 230})
    body, head = body_and_head(job.project.unloading_report(lot="L1", as_of=ago(1), **WORD))
    assert ("NOT MET TODAY" in head, "We apply" in body) == (True, False)
    with pytest.raises(Refusal, match="still to come"):
        job.project.unloading_report(as_of=ago(-3))


def test_the_command_writes_a_pdf_and_refuses_a_day_that_it_would_not_use(job, tmp_path):
    command = ["--project", str(job.folder), "report", "--as-of", str(ago(100)), "--out", str(tmp_path / "a.pdf")]
    assert (run([*command, "acceptance"]), run([*command, "unloading"])) == (2, 0)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_the_periodic_report_has_the_monthly_table(job):
    assert "Monthly settlement (mm)" in body_and_head(job.project.monitoring_report(**WORD))[0]
