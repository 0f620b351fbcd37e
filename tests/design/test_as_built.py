import json

import pytest

from pilebook import Refusal
from pilebook.cli.app import run
from pilebook.demo.synthetic import DESIGN
from tests.sites import Job, inspection, log, site

SOUND_DESIGN = DESIGN | {"sleeve_strain": 0.03, "stability_method": "composite"}
SETTINGS = site(design=SOUND_DESIGN, required={"settlement_mm": 40})
FIRST, SECOND = ([f"{bay}{number}" for number in range(10)] for bay in "PQ")


@pytest.fixture
def job(tmp_path):
    return Job(tmp_path / "project", SETTINGS)


def build(job, plan=None, logged=SECOND, **changes):
    """Two bays of ten piles: the first as designed, and the second with these changes."""
    places = [(name, 20 * bay + 1.2 * n) for bay, names in enumerate((FIRST, SECOND)) for n, name in enumerate(names)]
    job.put(
        *(
            {"pile": name, "chainage": f"K12+{at:05.1f}", "offset_m": 0} | (plan or {}).get(name, {})
            for name, at in places
        ),
        kind="piles",
    )
    job.put(*(log(name, depth_m=5.5) for name in FIRST), *(log(name, **{"depth_m": 5.5} | changes) for name in logged))
    return job.project.design()[0]


def test_a_bay_built_as_designed_gives_the_design(job):
    review = build(job)
    design, bay = review.designs[0], review.bays[0]
    assert review.complies
    assert (bay.ra_kn, bay.fspk_kpa, bay.s_mm) == pytest.approx(
        [design.values[key] for key in ("ra_kn", "fspk_kpa", "s_mm")]
    )
    assert bay.fs == pytest.approx(design.stability["composite"].fs, rel=0.002)
    assert {name: given.basis for name, given in bay.inputs.items()} == {
        "diameter_mm": "assumed",
        "length_m": "measured",
        "sleeve_length_m": "measured",
        "spacing_m": "assumed",
    }


def test_loose_fill_never_raises_a_capacity(job):
    first, second = build(job, fill_m3=3).bays
    assert (second.ra_kn, second.fspk_kpa) == pytest.approx((first.ra_kn, first.fspk_kpa))


@pytest.mark.parametrize(
    ("changes", "missed"),
    [
        ({"fill_m3": 0.8}, "Pile capacity"),
        ({"sleeve_length_m": 1.0}, "Pile capacity"),
        ({"depth_m": 4.0}, "Settlement"),
        ({"sleeve_top_m": 3}, "Pile capacity"),
        ({"sleeve_length_m": 0}, "Factor of safety"),
    ],
)
def test_a_poorly_built_bay_is_named(job, changes, missed):
    review = build(job, **changes)
    (finding,) = [finding for finding in review.findings if finding.open]
    assert review.weakest.name == finding.subject == "K12+020–K12+040"
    assert missed in finding.message("en")


def test_missing_piles_weaken_a_bay_that_is_still_under_way(job):
    review = build(job, logged=SECOND[:5])
    first, second = review.bays
    assert second.m == pytest.approx(first.m / 2)
    assert (second.complete, review.complies) == (False, True)


@pytest.mark.parametrize("built", [0, 5])
def test_cancelled_piles_are_not_waited_for(job, built):
    review = build(job, {name: {"status": "cancelled"} for name in SECOND[built:]}, SECOND[:built])
    assert review.bays[1].complete
    assert not review.complies


def test_the_least_measured_diameter_counts_and_one_weak_pile_is_named(job):
    build(job)
    job.put(inspection("Q1", diameter_mm=470), inspection("Q2", diameter_mm=560), inspection("P1", diameter_mm=600))
    first, second = job.project.design()[0].bays
    assert [(bay.inputs["diameter_mm"].value, bay.inputs["diameter_mm"].basis) for bay in (first, second)] == [
        (pytest.approx(500), "assumed"),
        (pytest.approx(470), "measured"),
    ]
    job.put(log("P3", depth_m=5.5, sleeve_length_m=1.2), revise="misread")
    assert any(f.rule == "design.weak_pile" and "P3" in f.message("en") for f in job.project.design()[0].findings)


def test_a_bay_with_no_lengths_does_not_pass(job):
    assert [f.status for f in build(job, depth_m=None).findings if f.open] == ["missing"]


def test_a_poor_bay_is_called_out_before_it_is_finished(job):
    review = build(job, logged=SECOND[:5], depth_m=3)
    assert [f.status for f in review.findings if f.rule == "design.as_built"] == ["advisory"]


def test_short_cores_speak_for_their_bay(job):
    build(job)
    job.put(*(inspection(name, length_m=2.5) for name in SECOND[:1]))
    assert job.project.design()[0].bays[1].inputs["length_m"].value == 2.5


@pytest.mark.parametrize(("along", "across", "share"), [(1.2, 1.2, 1), (1.0, 2.88, 0.5), (0.6, 0.6, 1)])
def test_spacing_is_measured_both_ways_and_never_raises_a_capacity(tmp_path, along, across, share):
    job = Job(tmp_path / "project", site(design=SOUND_DESIGN, pile={"pattern": "square"}))
    job.put(*(log(f"P{i}-{j}", north_m=3e6 + i * along, east_m=5e5 + j * across) for i in range(6) for j in range(4)))
    review = job.project.design()[0]
    assert review.bays[0].m == pytest.approx(share * review.designs[0].values["m"])


def test_a_replacement_fills_its_hole_only_once_it_is_built(job):
    build(job, {"Q9": {"status": "cancelled"}}, SECOND[:9])
    job.put({"pile": "X", "replaces": "Q9"}, kind="piles")
    assert [(bay.built, bay.piles) for bay in job.project.design()[0].bays] == [(10, 10), (9, 10)]
    job.put(log("X"))
    assert [(bay.built, bay.piles) for bay in job.project.design()[0].bays] == [(10, 10), (10, 10)]


def test_trying_a_design_stores_nothing(job):
    wider = job.project.try_design({"pile": {"spacing_m": 1.6}})
    assert not wider.complies
    assert job.project.design()[0].complies
    assert len(job.project.history()) == 1
    with pytest.raises(Refusal, match="spacing_m"):
        job.project.try_design({"pile": {"spacing_m": 0.3}})


def test_the_command_does_not_pass_a_site_with_no_design(job, tmp_path, capsys):
    build(job)
    assert run(["-p", str(job.folder), "design", "--working"]) == 0
    assert "3.5.2-1" in capsys.readouterr().out
    assert run(["-p", str(Job(tmp_path / "bare").folder), "design", "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["sites"][0]["findings"][0]["status"] == "missing"
