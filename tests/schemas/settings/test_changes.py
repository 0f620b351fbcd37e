"""Design changes in the settings."""

import datetime as dt
import json
import tomllib

import pytest
import tomli_w

from pilebook_reports.tables.imports import differences
from schemas.errors import Refusal
from schemas.settings.design_edits import alters_design, as_design_change, design_edits
from schemas.settings.parsing import check_settings
from schemas.settings.site import Site
from tests.sites import site

CHANGE = {"ref": "BG-01", "from": dt.date(2026, 3, 4), "pile": {"length_m": 7.5}}


def settings(*changes, **more):
    return check_settings({"name": "Test", "sites": [site(changes=list(changes), **more)]})


def test_a_change_survives_toml_and_json():
    given = settings(CHANGE | {"chainage": ["K12+000", "K12+100"], "process": {"dwell_s": [30, 50]}})
    assert given.to_dict()["sites"][0]["changes"][0]["from"] == "2026-03-04"
    assert check_settings(tomllib.loads(tomli_w.dumps(given.to_dict()))) == given
    assert check_settings(json.loads(given.model_dump_json())) == given


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"pile": {}}, "BG-01 sets nothing"),
        ({"from": 20260304}, "First day: must be a date, like 2026-03-15 (in the file: from under [[sites.changes]])"),
        ({"form": "2026-03-04"}, "did you mean from?"),
        ({"pile": {"lenght_m": 7}}, "did you mean length_m?"),
        ({"pile": {"length_m": 1.5}}, "the sleeve is longer than the pile"),
        ({"chainage": ["K13+000", "K13+100"]}, "outside the site"),
        ({"chainage": ["K12+100", "K12+000"]}, "must end at a higher chainage"),
        ({"side": "left"}, "needs its chainage"),
        ({"lot": "L9"}, "lot L9, which the site does not have"),
        ({"zone": "Z9"}, "zone Z9, which the site does not have"),
        ({"design": {"bay_m": 10}}, "need the site's"),
    ],
)
def test_a_faulty_change_is_refused(fault, words):
    with pytest.raises(Refusal) as refusal:
        settings(CHANGE | fault, zones=[{"id": "Z"}])
    assert words in str(refusal.value)


def test_changes_are_checked_together_only_where_they_meet():
    sleeve = {"ref": "S", "from": "2026-03-01", "chainage": ["K12+000", "K12+050"], "pile": {"sleeve_length_m": 5}}
    short = {"ref": "L", "from": "2026-03-09", "pile": {"length_m": 4}}
    assert len(settings(sleeve, short | {"chainage": ["K12+060", "K12+100"]}).sites[0].changes) == 2
    with pytest.raises(Refusal, match=r"Design change S \+ L"):
        settings(sleeve, short)
    with pytest.raises(Refusal, match="listed twice"):
        settings(short, short)


def test_the_history_says_what_happened_to_a_change():
    none, first, later = settings(), settings(CHANGE), settings(CHANGE | {"from": "2026-03-05"})
    said = [differences(old.differences(new))[0].en for old, new in ((none, first), (first, later), (later, none))]
    assert said[0] == "A design change added: BG-01, from 2026-03-04, the whole site: Pile length (m) 7.5"
    assert said[1].startswith("A design change corrected: BG-01, from 2026-03-04") and "2026-03-05" in said[1]
    assert said[2].startswith("A design change removed: BG-01")


def test_an_edit_becomes_a_change_and_leaves_the_original_design():
    old = settings(zones=[{"id": "Z", "pile": {"length_m": 9}}]).site()
    edited = {"name": "Bridge", "pile": {"length_m": 7.5}, "process": {"confirmed_by": "Supervisor"}}
    new = settings(zones=[{"id": "Z", "pile": {"length_m": 10}}, {"id": "Y", "soil_class": "sand"}], **edited).site()
    dated = Site.model_validate(as_design_change(old, new, {"ref": "BG-01", "from": "2026-03-04"}))
    assert not design_edits(old, dated)
    assert (dated.name, dated.process.confirmed_by) == ("Bridge", "Supervisor")
    assert [(change.zone, change.values) for change in dated.changes] == [
        (None, {("pile", "length_m"): 7.5}),
        ("Z", {("pile", "length_m"): 10}),
        ("Y", {("soil_class",): "sand"}),
    ]


def test_filling_in_a_blank_is_no_edit_and_a_change_cannot_make_one():
    blank, filled = settings().site(), settings(tolerance={"length_mm": 100}).site()
    assert not alters_design(blank, filled) and alters_design(filled, blank)
    with pytest.raises(Refusal, match="cannot leave one blank"):
        as_design_change(filled, blank, {"ref": "BG-01", "from": "2026-03-04"})
