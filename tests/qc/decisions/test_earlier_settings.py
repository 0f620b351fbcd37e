"""A part of the failures is judged again under earlier settings unless it cannot read what differs."""

from dataclasses import replace

import pytest

from pilebook.demo.synthetic import DESIGN
from qc.assessment import Assessment
from qc.decisions.earlier_settings import parts_of, unread_by
from schemas.settings.site import Site
from tests.sites import TESTED, finished, inspection, joined, log, prepared, records, site

LOTS = [{"id": "L1", "chainage": ["K12+000", "K12+100"]}, {"id": "L2", "chainage": ["K12+100", "K12+200"]}]
CURVES = [
    {"pile": "P7", "date": TESTED, "type": kind, "step": step, column: 40 * step, "settlement_mm": 3 * step**2}
    for kind, column in (("pile", "load_kn"), ("composite", "load_kpa"))
    for step in range(1, 7)
]


def without(table, names):
    """A copy of some settings that raises an error if one of these is read."""
    copy = table.model_copy()
    for name in names:
        if isinstance(names, set) or names[name] is True:
            del vars(copy)[name]
        elif inner := getattr(copy, name):
            vars(copy)[name] = without(inner, names[name])
    return copy


@pytest.mark.parametrize("settings", [site(design=DESIGN, lots=LOTS), site(standard="wrapped", lots=LOTS)])
def test_no_rule_reads_a_setting_that_is_said_not_to_bear_on_it(settings):
    faults = {
        "rig_log": [log("P11", depth_m=5, remark="堵管")],
        "inspections": [inspection("P6", length_m=5, diameter_mm=400, spacing_m=2, sleeve_ok=False)],
        "load_curves": CURVES,
    }
    whole = records(settings, **joined(prepared(), faults))
    expected = Assessment(whole)
    assert expected.failures()
    for part in parts_of(whole.site, with_lots=True):
        blind = Assessment(replace(whole, site=without(whole.site, unread_by(part))))
        assert blind.failures_in(part) == expected.failures_in(part)


def test_each_change_is_noted_for_the_failure_that_it_alone_removed():
    steps = [
        {"name": "Renamed"},
        {"tolerance": {"length_mm": 200}},
        {"monitoring": {"settlement_mm_d": 8}},
        {"process": {"extract_speed_m_min": [1.0, 1.5]}},
        {"required": {"pile_capacity_kn": 95}},
    ]
    changed = {"process": {"extract_speed_m_min": [1.0, 1.35]}, "required": {"pile_capacity_kn": 100}}
    versions = [site(**changed), *(site(**(changed := changed | step)) for step in steps)]
    faults = {"rig_log": [log("P11", extract_speed_m_min=1.4)], "inspections": [inspection("P6", length_m=5.4)]}
    earlier = {number: Site.model_validate(each) for number, each in enumerate(versions[:-1], 2)}
    findings = Assessment(replace(records(versions[-1], **joined(finished(), faults)), earlier=earlier)).findings
    notes = [finding.note.en.partition(". Check")[0] for finding in findings if finding.rule == "record.settings"]
    assert notes == [
        "Before change 6 to the settings, these failed (3): P1, P2, P3",
        "Before change 5 to the settings, these failed (1): P11",
        "Before change 3 to the settings, these failed (1): P6",
    ]
