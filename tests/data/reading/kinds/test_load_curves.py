"""Load tests' sheets, and values given for the columns that a file lacks."""

import pytest

from pilebook import ImportRefusal, Layout, Refusal, Upload
from tests.data.reading.forms import csv, notes, read, refusal, values, xlsx

TITLE = "单桩竖向抗压静载试验汇总表\n桩号：P7||试验日期：2026-06-01\n"
GIVEN = {"pile": "=P7", "date": "=2026-06-01", "type": "=pile"}
BARE = "load_kip|settlement_in\n0|0\n10|0.5\n0|0.25"


def curve(content, columns="step load_kn settlement_mm", **options):
    return values(content, columns, "load_curves", **options)


@pytest.mark.parametrize(
    "headings",
    [
        "荷载(kN)|本级沉降(mm)|累计沉降(mm)",
        "荷载Q(kN)|沉降量(mm)|累计沉降量(mm)",
        "Q/kN|Δs/mm|s/mm",
        "荷载(kN)|沉降(本级)|沉降(累计)",
        "荷载|沉降(mm)|\n(kN)|本级|累计",
        "Load (kN)|Settlement (mm)|Total settlement (mm)",
        "Load (kN)|Step settlement (mm)|Settlement (mm)",
    ],
)
@pytest.mark.parametrize("sign", ["", "-"])
def test_the_total_is_taken_and_the_steps_numbered(headings, sign):
    form = f"{TITLE}{headings}\n40|{sign}1.5|{sign}1.5\n80|{sign}2|{sign}3.5"
    assert curve(form) == [(1, 40, 1.5), (2, 80, 3.5)]
    assert set(curve(form, "pile date type")) == {("P7", "2026-06-01", "pile")}


@pytest.mark.parametrize("heading", ["本级沉降(mm)", "沉降(本级)", "Incremental settlement (mm)"])
def test_a_step_s_own_settlement_is_never_the_total(heading):
    assert "total settlement" in refusal(f"{TITLE}级数|荷载(kN)|{heading}\n1|40|1.5\n2|80|2")


def test_a_bare_settlement_that_falls_under_more_load_is_queried():
    form = f"{TITLE}荷载(kN)|沉降量(mm)\n40|1.5\n80|1.2"
    assert "each step's own" in refusal(form)
    assert curve(form, "settlement_mm", mapping={"沉降量": "settlement_mm"}) == [1.5, 1.2]


def test_a_composite_sheet_with_its_plate_in_the_title():
    form = """单桩复合地基静载荷试验 p-s 汇总表
        工程名称|某高速公路|试验点号|P11|试验日期|2026.6.1
        承压板直径(mm)|1260|试验类型|慢速维持荷载法|检测单位|某检测中心
        序号|荷载(kPa)|历时(min)||沉降(mm)|
        ||本级|累计|本级|累计
        1|62.5|120|120|1.2|1.2
        2|125|150|270|2|3.2
        最大沉降量：3.2 mm||最大回弹量：0 mm"""
    assert curve(form, "pile type plate_m plate_shape load_kpa settlement_mm")[1] == (
        "P11",
        "composite",
        1.26,
        "round",
        125,
        3.2,
    )


@pytest.mark.parametrize(
    ("said", "plate"),
    [
        ("承压板尺寸：1.2m×1.2m", (1.2, "square")),
        ("承压板尺寸：1200x1200mm", (1.2, "square")),
        ("压板尺寸：φ800mm", (0.8, "round")),
        ("承压板尺寸：1.2m×1.5m", (None, None)),
        ("承压板面积：1.44m2", (None, None)),
    ],
)
def test_the_plate(said, plate):
    assert curve(f"{TITLE}{said}\n荷载(kN)|累计沉降\n40|1", "plate_m plate_shape") == [plate]


def test_each_page_has_its_own_pile_and_type():
    page = "桩号|{}|试验类型|{}|试验日期|2026-06-01\n荷载(kN)|累计沉降(mm)\n40|1\n80|2\n"
    form = page.format("P1", "单桩") + page.format("P2", "复合地基")
    assert curve(form, "pile type step") == [
        ("P1", "pile", 1),
        ("P1", "pile", 2),
        ("P2", "composite", 1),
        ("P2", "composite", 2),
    ]


def test_a_project_s_name_is_not_the_type_of_test():
    assert "Test type" in refusal("某复合地基处理工程\n桩号：P7|试验日期：2026-06-01\n荷载(kN)|累计沉降\n40|1")


@pytest.mark.parametrize("unloading", [("2", "0"), ("1", "2"), ("卸1", "卸2"), ("", "")])
def test_unloading_is_kept_in_order_however_it_is_numbered(unloading):
    form = TITLE + "级数|荷载(kN)|累计沉降\n1|40|1\n2|80|2\n3|120|4\n{}|80|3.8\n{}|0|3".format(*unloading)
    assert curve(form, "step load_kn") == [(1, 40), (2, 80), (3, 120), (4, 80), (5, 0)]


def test_a_second_test_is_not_joined_to_the_first():
    assert curve(f"{TITLE}级数|荷载(kN)|累计沉降\n1|40|1\n2|80|2\n1|40|1.2\n2|80|2.4", "step") == [1, 2, 1, 2]


def test_a_field_sheet_gives_each_step_its_last_reading():
    form = f"{TITLE}荷载(kN)|历时(min)|表1|表2|累计沉降\n40|5|1|1|1\n|30|1|1|1.2\n80|5|2|2|2\n|30|2|2|2.5"
    assert curve(form) == [(1, 40, 1.2), (2, 80, 2.5)]


def test_a_test_that_runs_overnight_is_one_test():
    form = "桩号|日期|试验类型|荷载(kN)|累计沉降\nP1|2026-06-01|单桩|40|1\nP1|2026-06-01|单桩|80|3\nP1|2026-06-02|单桩|120|{}"
    assert curve(form.format(9), "date step")[-1] == ("2026-06-01", 3)
    assert curve(form.format(0.5), "date step")[-1] == ("2026-06-02", 1)


@pytest.mark.parametrize(
    ("heading", "cell", "kn"),
    [
        ("荷载(t)", "10", 98.0665),
        ("Load (tf)", "10", 98.0665),
        ("Load (kips)", "10", 44.4822),
        ("Load (N)", "9000", 9),
        ("load_n", "9000", 9),
        ("荷载(kN)", "10 吨", 98.0665),
        ("荷载(kN)", "0.1MN", 100),
    ],
)
def test_units_of_load(heading, cell, kn):
    assert curve(f"{TITLE}{heading}|累计沉降\n{cell}|1", "load_kn") == [pytest.approx(kn, abs=1e-4)]


def test_what_is_in_doubt_is_refused():
    assert "could be" in refusal(f"{TITLE}荷载|累计沉降\n40|1")
    assert refusal(f"{TITLE}Load (tons)|累计沉降\n40|1")
    assert "only a pressure" in refusal(f"{TITLE}荷载(kPa)|累计沉降\n40|1")
    assert curve(f"{TITLE}压力(MPa)|荷载(kN)|累计沉降\n4|40|1", "load_kpa") == [None]


def test_results_and_readings_are_not_curves():
    results = "桩号|试验日期|试验类型|试验荷载(kN)|累计沉降(mm)|承载力特征值(kN)\nP1|2026-06-01|单桩|190|21|95\nP2|2026-06-01|单桩|190|20|95"
    assert values(results, "capacity_kn", "load_tests") == [95, 95]
    readings = "{}|日期|荷载(kPa)|累计沉降(mm)\nS1|2026-06-01|20|1\nS1|2026-06-02|40|3"
    for point in ("测点编号", "编号"):
        assert values(readings.format(point), "value_mm", "readings") == [1, 3]


def test_constants_fill_what_a_file_lacks():
    assert "--map pile==VALUE --map date==VALUE --map type==VALUE" in refusal(BARE)
    assert read(BARE).sheets[0].kind == "load_curves"
    assert curve(BARE, "pile step settlement_mm plate_m", mapping=GIVEN | {"plate_m": "=500mm"})[1] == (
        "P7",
        2,
        12.7,
        0.5,
    )
    assert refusal(BARE, mapping=GIVEN | {"date": "=soon"}).count("not a date") == 1


def test_a_constant_never_replaces_what_the_file_says():
    form = TITLE + "荷载(kN)|累计沉降\n40|1"
    assert curve(xlsx(form), "pile", mapping={"pile": "=P9"}) == ["P7"]
    assert "kept in place of “P9”" in notes(form, mapping={"pile": "=P9"})


def test_constants_are_not_remembered(job):
    file = Upload("test.csv", csv("F|D\n0|0\n40|1"))
    job.project.import_files(file, mapping=GIVEN | {"F": "load_kn", "D": "settlement_mm"}, remember=True)
    with pytest.raises(ImportRefusal) as refused:
        job.project.import_files(file)
    assert job.project.import_files(file, mapping=GIVEN | {"pile": "=P8"})[0].added == 2
    chosen = Layout("load_curves", GIVEN | {"pile": "=P9", "#1": "load_kn", "#2": "settlement_mm"})
    layouts = {refused.value.reports[0].sheets[0].layout: chosen}
    assert job.project.import_files(file, layouts=layouts, remember=True)[0].added == 2
    with pytest.raises(ImportRefusal):
        job.project.import_files(file)
    with pytest.raises(Refusal, match="cannot be given a value"):
        job.project.import_files(file, mapping={"plie": "=P1"})


def test_unloading_beside_loading_and_results_underneath():
    form = """单桩静载试验
        桩号：P7|试验日期：2026-06-01~2026-06-02
        荷载(kN)|累计沉降 s|荷载(kN)|累计沉降 s
        40|1|40|2.8
        80|3|0|2
        极限荷载|190"""
    assert curve(form) == [(1, 40, 1), (2, 80, 3), (3, 40, 2.8), (4, 0, 2)]
    assert set(curve(form, "date")) == {"2026-06-01"}


def test_a_type_in_the_first_column_is_not_taken_for_a_result():
    form = """试验类型|桩号|试验日期|荷载(kN)|累计沉降(mm)
        单桩承载力|P7|2026-06-01|40|1.5
        单桩承载力|P7|2026-06-01|80|3.5
        单桩承载力|||80|
        单桩极限承载力|||80|3.5"""
    assert curve(form) == [(1, 40, 1.5), (2, 80, 3.5)]
