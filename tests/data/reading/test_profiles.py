"""What is particular to a kind stands in its profile, and a plain kind needs none."""

import ast
from pathlib import Path

import pandas as pd
import pytest

import data.reading
from data.reading.file import read_file
from data.reading.kinds import PROFILES
from data.reading.layout.rows import ReadOptions
from data.reading.profile import ReadingProfile, profile_of
from schemas.records import shared_columns
from schemas.records.columns import Column, Kind, RowCheck
from schemas.records.kinds import READABLE
from schemas.wording.text import Text
from tests.data.reading.forms import csv

READER = Path(data.reading.__file__).parent
GENERAL = [
    READER / "file.py",
    READER / "tables.py",
    *sorted(READER.glob("layout/*.py")),
    *sorted(READER.glob("cells/*.py")),
]
PUMPING = Kind(
    "pumping",
    Text("Pumping", "抽水记录"),
    about=Text("One row for each time a rig's pump ran.", "每次抽水一行。"),
    key=("rig", "time"),
    columns=(
        shared_columns.SITE,
        shared_columns.RIG,
        Column("time", "time", Text("Switched on", "开泵时间")),
        Column("stopped", "time", Text("Switched off", "停泵时间")),
        Column("water_m3", "number", Text("Water", "抽水量"), unit="m³", low=0, high=100),
    ),
    checks=(
        RowCheck(
            "stops_after_it_starts",
            column="stopped",
            is_broken=lambda rows: rows["stopped"] < rows["time"],
            message=Text("It stops before it starts.", "停泵早于开泵。"),
        ),
    ),
)


@pytest.mark.parametrize("path", GENERAL, ids=lambda path: path.name)
def test_the_general_reader_names_no_kind(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Constant):
            assert node.value not in READABLE
        if isinstance(node, ast.ImportFrom):
            assert not node.module.endswith(("_kinds", ".cores")) and not node.module.startswith("data.reading.kinds")


def test_profiles_and_hints_name_kinds_and_columns_that_exist():
    assert PROFILES.keys() <= READABLE.keys()
    for kind in READABLE.values():
        hints = kind.reading
        named = {*hints.once_per_subject, *hints.written_once, *hints.from_title, *hints.often_missing}
        assert named | {check.column for check in kind.checks} <= {column.name for column in kind.readable_columns}


def test_a_new_plain_kind_is_read_and_validated_by_its_declaration_alone(monkeypatch):
    monkeypatch.setitem(READABLE, PUMPING.name, PUMPING)
    form = """桩机编号 | 开泵时间 | 停泵时间 | 抽水量(L)
        R1 | 2026-03-15 08:00 | 2026-03-15 09:00 | 1500
        R1 | 2026-03-15 10:00 | 2026-03-15 09:30 | 500000"""
    reading = read_file(csv(form), ReadOptions(PUMPING))
    assert type(profile_of(PUMPING)) is ReadingProfile
    first = reading.tables[0].records.iloc[0]
    assert (first["stopped"], first["water_m3"]) == (pd.Timestamp("2026-03-15 09:00"), 1.5)
    assert [(problem.cell, problem.field) for problem in reading.problems] == [("C3", "stopped"), ("D3", "water_m3")]
