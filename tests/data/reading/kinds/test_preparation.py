"""Ledgers of materials, checks of sleeves and tubes, and the columns that tie them to logs and probes."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.reading.cells.numbers import parse_number
from schemas.records.kinds import KINDS
from tests.data.reading.forms import notes, refusal, values, xlsx

LEDGER = """原材料进场台账
    工程名称：某高速公路||||施工单位：某公司
    序号|进场日期|材料名称|规格型号|生产厂家/产地|批号|数量|单位|合格证编号|复验报告编号|检验结论|备注
    1|2026.3.1|双向土工格栅 TGSG50-50|50-50|某厂|G-01|5000|m²|HG01|BG01|合格|
    2|2026.3.2|级配碎石|20-40mm|某料场|S-01|800|m³|/|BG02|合格|
    3|2026.3.3|碎石|20-40mm|某料场|S-02|900|t|无|待出|待检|
    材料员：张三||||审核：李四"""


def test_a_ledger_of_deliveries():
    assert values(LEDGER, "batch material volume_m3 area_m2 report as_designed", "materials") == [
        ("G-01", "geogrid", None, 5000, "BG01", True),
        ("S-01", "stone", 800, None, "BG02", True),
        ("S-02", "stone", None, None, None, None),
    ]
    assert values(LEDGER, "mass_t", "materials")[2] == 900
    assert "On rows 6 the quantity" in notes(LEDGER.replace("|t|", "|车|"))


@pytest.mark.parametrize(
    ("heading", "cell", "column", "value"),
    [
        ("数量(㎡)", "500", "area_m2", 500),
        ("数量(m²)", "5E+03", "area_m2", 5000),
        ("数量", "500m3", "volume_m3", 500),
        ("数量", "500", "volume_m3", None),
        ("数量(t)", "500", "mass_t", 500),
        ("进场数量（吨）", "1500.5", "mass_t", 1500.5),
        ("数量", "32000kg", "mass_t", 32),
        ("净重(kg)", "32000", "mass_t", 32),
        ("重量(kg/卷)", "50", "rolls", None),
        ("净重", "32000", "mass_t", None),
        ("重量(g/m²)", "300", "mass_t", None),
        ("数量(t)", "约500", "mass_t", None),
        ("堆积密度", "1550", "bulk_density_t_m3", None),
        ("堆积密度(kg/m³)", "1550", "bulk_density_t_m3", 1.55),
        ("松方密度(g/cm3)", "1.55", "bulk_density_t_m3", 1.55),
        ("数量", "30卷", "rolls", 30),
        ("数量（卷）", "30", "rolls", 30),
        ("Qty (rolls)", "30", "rolls", 30),
        ("卷数", "30", "rolls", 30),
        ("卷数", "30卷", "rolls", 30),
        ("每卷面积(㎡)", "200", "roll_area_m2", 200),
        ("数量", "400 条", "pieces", 400),
        ("进场数量(条)", "400", "pieces", 400),
        ("数量(m³)", "500平方米", "area_m2", 500),
        ("纵向抗拉强度(N/5cm)", "2500", "strength_along_kn_m", 50),
        ("抗拉强度(横向)", "2500 N/50mm", "strength_across_kn_m", 50),
        ("MD strength kN/m", "50", "strength_along_kn_m", 50),
        ("CBR顶破强力(kN)", "2.5", "burst_n", 2500),
        ("梯形撕裂强度/N", "0.4kN", "tear_n", 400),
        ("Tear strength N", "400 N", "tear_n", 400),
        ("单位面积质量(g/㎡)", "300g/m2", "mass_g_m2", 300),
        ("厚度", "1.6", "thickness_mm", 1.6),
        ("相对密实度", "75%", "relative_density", 0.75),
        *(
            ("垂直渗透系数(cm/s)", c, "permeability_cm_s", 0.001)
            for c in ("1×10-3", "1e-3", "1.0×10⁻³", "1*10^-3 cm/s", "1E-5m/s")
        ),
        ("垂直渗透系数(×10⁻³cm/s)", "2", "permeability_cm_s", 0.002),
    ],
)
def test_units_of_materials(heading, cell, column, value):
    assert values(f"批号|材料名称|进场日期|{heading}\nG1|土工布|2026-03-01|{cell}", column, "materials") == [value]


@given(
    st.integers(10, 99),
    st.integers(1, 9),
    st.sampled_from(["{}×10-{}", "{} x 10^-{}", "{}*10^(-{})", "{}E-0{}", "{}×10−{}cm/s"]),
)
def test_any_power_of_ten(digits, power, shape):
    value = parse_number(shape.format(digits / 10, power), KINDS["materials"]["permeability_cm_s"])
    assert value == pytest.approx(digits / 10 * 10**-power, rel=1e-6, abs=0)


def test_stacked_headings_with_a_row_of_units():
    form = "批号|材料|抗拉强度||延伸率||顶破强度\n||纵向|横向|纵向|横向|\n||kN/m|kN/m|%|%|N\nG1|格栅|52|51|9|8|2500"
    columns = "strength_along_kn_m strength_across_kn_m elongation_across_pct burst_n"
    assert values(form, columns, "materials") == [(52, 51, 8, 2500)]


def test_n_is_still_north():
    assert values("桩号|坐标|\n|N|E\nP1|3000|5000", "north_m east_m", "piles") == [(3000, 5000)]


def test_sleeves_of_one_day_are_numbered():
    form = """套筒制作检查记录
        套筒批号：G-01||检查日期：2026-03-01
        序号|搭接宽度(cm)|连接方式|绑扎间距(cm)|套筒外径(mm)|套筒长度(m)|外观
        1|20|绑扎|10|Φ460|2.0|合格
        2|21|绑扎|10|460|2.0|破损"""
    assert values(form, "batch test overlap_mm outer_diameter_mm surface_ok", "sleeves") == [
        ("G-01", 1, 200, 460, True),
        ("G-01", 2, 210, 460, False),
    ]


def test_tubes():
    form = "桩机编号|检查日期|桩管外径(mm)|壁厚(mm)|内径(mm)|弧形门打开角度(度)|试运转\n1号机|2026-03-01|500|12|{}|95°|正常"
    assert values(form.format(476), "rig bore_mm gate_angle_deg test_run_ok", "tubes") == [("1号机", 476, 95, True)]
    assert "E2: The bore must be less" in refusal(form.format(500))


def test_a_log_that_lists_its_sleeves_is_a_log():
    form = "桩号|日期|套筒批号|套筒长度|套筒外径|搭接宽度|桩管内径|实际桩长\nP1|2026-03-01|G1|2|460|200|476|5.6"
    assert values(form, "depth_m sleeve_batch") == [(5.6, "G1")]


@pytest.mark.parametrize(
    ("cell", "value"), [("1.25", 1.25), ("125%", 1.25), ("12~130", None), ("#DIV/0!", None), ("125", None)]
)
def test_a_stated_filling_coefficient_never_refuses_a_log(cell, value):
    form = f"桩号|实际桩长|灌入量|设计充盈系数|充盈系数\nP1|5.6|1.4|1.1|{cell}"
    assert values(form, "filling_coefficient") == [value]
    assert ("left blank" in notes(form)) == (value is None)


@pytest.mark.parametrize(
    "headings", ["设计充盈系数|备注", "充盈系数(设计)|理论充盈系数", "充盈系数|充盈系数", "充盈系数(m)|备注"]
)
def test_nor_does_its_heading(headings):
    assert values(f"桩号|实际桩长|灌入量|{headings}\nP1|5.6|1.4|1.1|1.2", "filling_coefficient") == [None]


@pytest.mark.parametrize(
    ("title", "heading", "probe"),
    [
        ("动力触探记录", "锤击数", None),
        ("重型动力触探记录", "N63.5", None),
        ("动力触探记录", "N10", "light"),
        ("动力触探记录", "锤击数N120", "super_heavy"),
        ("动力触探记录", "锤击数(N₁₂₀)", "super_heavy"),
        ("超重型动力触探记录", "锤击数", "super_heavy"),
        ("轻型动力触探(N10)记录", "击数", "light"),
        ("N120 记录表", "击数", "super_heavy"),
        ("N120|记录表", "击数", "super_heavy"),
        ("触探类型：圆锥动力触探", "击数", None),
        ("Probe type|Light", "Blows", "light"),
        ("触探类型|轻型", "击数", "light"),
        ("锤重：120kg", "击数", "super_heavy"),
        ("重型(超重型)动力触探记录", "N120", "super_heavy"),
        ("Dynamic probe DPSH-B", "N10", "dpsh_b"),
    ],
)
def test_the_probe_is_taken_from_the_title_or_the_heading(title, heading, probe):
    form = f"{title}\n桩号：N10|检测日期：2026-06-01\n深度(m)|{heading}\n0.1|8\n0.2|9"
    assert values(form, "pile probe blows", "dpt") == [("N10", probe, 8), ("N10", probe, 9)]


def test_a_probe_in_doubt_is_queried():
    form = "重型动力触探记录\n桩号|检测日期|深度|N10\nP1|2026-06-01|0.1|8"
    assert "--map probe==" in refusal(form)
    assert values(form, "probe", "dpt", mapping={"probe": "=重型"}) == ["heavy"]


def test_a_probe_named_once():
    form = "桩号|检测日期|深度|击数|触探类型\nP1|2026-06-01|0.1|8|{}\nP1|2026-06-01|0.2|8|"
    assert values(form.format("超重型(N120)"), "probe", "dpt") == ["super_heavy"] * 2
    assert values(xlsx({"轻型动力触探": form.format("")}), "probe", "dpt") == ["light"] * 2


def test_batches_and_rigs_take_their_known_spelling(job):
    job.put({"batch": "G-01", "material": "geogrid", "supplier": "A"})
    job.put({"pile": "P1", "rig": "R1", "depth_m": 5.6, "sleeve_batch": "ｇ-01", "stone_batch": "S1"})
    job.put({"batch": "s1", "material": "stone", "supplier": "A"})
    job.put({"rig": "r1#", "date": "2026-03-01", "wall_mm": 12})
    assert job.project.records("rig_log")["sleeve_batch"].tolist() == ["G-01"]
    assert job.project.records("materials")["batch"].tolist() == ["G-01", "S1"]
    assert job.project.records("tubes")["rig"].tolist() == ["R1"]


@pytest.mark.parametrize("cell", ["N", "FALSE", "0", "不合格", "无合格证", "未提供", "Ｘ"])
def test_a_word_for_no_is_not_a_paper_s_number(cell):
    form = LEDGER.replace("HG01|BG01", f"{cell}|{cell}").replace("BG02", "无锡02")
    assert values(form, "certificate report", "materials")[:2] == [(None, None), (None, "无锡02")]
