"""Rig recorders' exports."""

import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.data.reading.forms import notes, read, refusal, values, xlsx


def times(content, **options):
    reading = read(content, **options)
    assert not reading.problems, [problem.text.en for problem in reading.problems]
    (table,) = reading.tables
    assert table.raw.plan.kind.name == "rig_trace"
    return [f"{time:%d %H:%M:%S}" for time in table.records["time"]]


@pytest.mark.parametrize(
    "headings", ["pile|time|depth_m|current_a", "桩号|时间|深度(m)|电流(A)", "Pile|Time|Depth|Current"]
)
def test_the_rows_tell_a_trace_from_a_log(headings):
    def form(*rows):
        return "\n".join([headings, *(f"{pile}|2026-03-02 {clock}|5.6|70" for pile, clock in rows)])

    assert len(times(form(("P1", "07:00:00"), ("P1", "07:00:02"), ("P1", "07:00:04")))) == 3
    assert values(form(("P1", "07:00:00"), ("P2", "07:30:00"), ("P3", "08:00:00")), "depth_m") == [5.6] * 3
    assert values(form(("P1", "07:00:00")), "depth_m") == [5.6]


def test_a_recorder_with_many_channels_is_still_a_trace():
    rows = "".join(f"\nR1|P1|2026/3/2|7:00:0{n}|0.{n}|70|30|1.2|0.5" for n in range(4))
    assert times("桩机编号|桩号|日期|时间|深度|电流|频率|填料量|垂直度" + rows)[-1] == "02 07:00:03"


@pytest.mark.parametrize(
    "form",
    [
        "桩号：P1|施工日期：2026-03-02\n时间|深度(m)|电流(A)\n23:59:58|0|70\n23:59:59|0.1|70\n0:00:00|0.2|70",
        "桩号|P1|日期|2026年3月2日\n时间|深度(m)|电流(A)\n23:59:58|0|70\n23:59:59|0.1|70\n00:00:00|0.2|70",
        *(
            f"桩号|日期|时间|深度|电流\nP1|2026/3/2|23:59:58|0|70\n{a}|23:59:59|0.1|70\n{b}|00:00:00|0.2|70"
            for a, b in (("P1|2026/3/2", "P1|2026/3/2"), ("P1|2026/3/2", "P1|2026/3/3"), ("|", "|"))
        ),
    ],
)
def test_across_midnight(form):
    assert times(form) == ["02 23:59:58", "02 23:59:59", "03 00:00:00"]
    assert values(form, "pile", "rig_trace") == ["P1"] * 3


def test_newest_first_across_midnight():
    form = "桩号：P1|施工日期：2026-03-02\n时间|深度|电流\n00:00:00|0.2|70\n23:59:59|0.1|70\n23:59:58|0|70"
    assert times(form) == ["03 00:00:00", "02 23:59:59", "02 23:59:58"]


def test_a_date_on_every_row_is_believed_between_piles():
    rows = ("P1|23:00:00", "P1|23:00:01", "P2|00:30:00", "P2|00:30:01")
    assert times("日期|桩号|时间|深度" + "".join(f"\n2026-03-02|{row}|1" for row in rows))[-1] == "02 00:30:01"


@pytest.mark.parametrize("seconds", [("00", "01", "01", "02", "02"), ("00.0", "00.5", "01.000", "01.5", "02.0")])
def test_one_sample_is_kept_for_each_second(seconds):
    form = "桩号|时间|深度|电流" + "".join(f"\nP1|2026-03-02 07:00:{s}|{n}|70" for n, s in enumerate(seconds))
    assert values(form, "depth_m", "rig_trace") == [0, 2, 4]
    assert read(form).sheets[0].rows.index.tolist() == [2, 4, 6]
    assert "2 others were left out" in notes(form)


def test_times_that_lost_their_seconds_are_refused_once():
    form = "桩号|时间|深度|电流" + "".join(f"\nP1|2026/3/2 7:0{n // 30}|{n / 50}|70" for n in range(90))
    assert "no seconds" in refusal(form)
    assert len(read(form).problems) == 1


def test_clock_times_need_a_date_which_can_be_given():
    form = "时间|深度|电流\n07:00:00|0|70\n07:00:01|0.1|70"
    assert "--map pile==VALUE" in refusal(form)
    assert "--map date==" in refusal(form, mapping={"pile": "=P1"})
    assert times(form, mapping={"pile": "=P1", "date": "=2026-03-02"}) == ["02 07:00:00", "02 07:00:01"]


def test_a_long_trace_still_shows_its_odd_rows():
    rows = [f"P1|2026-03-02 07:{n // 60:02}:{n % 60:02}|1|70" for n in range(1200)]
    form = "\n".join(["pile|time|depth_m|current_a", *rows, "平均|2026-03-02|1|70"])
    assert len(times(form)) == 1200
    assert "E902" in refusal(form.replace("07:15:00|1|70", "07:15:00|1|5|70"))


def test_a_workbook_with_true_times():
    rows = [["P1", dt.date(2026, 3, 2), dt.time(7, 0, n), n, 70] for n in range(2)]
    assert times(xlsx([["桩号", "日期", "时间", "深度", "电流"], *rows])) == ["02 07:00:00", "02 07:00:01"]


@given(
    st.datetimes(dt.datetime(2020, 1, 1), dt.datetime(2030, 1, 1)),
    st.sampled_from(
        [
            "%Y-%m-%dT%H:%M:%S.%f",
            "%Y/%m/%d %H:%M:%S",
            "%Y年%m月%d日 %H:%M:%S",
            "%d/%m/%Y %H:%M:%S.%f",
            "%d %b %Y %I:%M:%S %p",
        ]
    ),
)
def test_any_stamp_reads_back(start, shape):
    stamps = [start.replace(microsecond=0) + dt.timedelta(seconds=5 * n) for n in range(3)]
    form = "pile|time|depth_m" + "".join(f"\nP1|{stamp:{shape}}|1" for stamp in stamps)
    assert read(form, dates="dmy").tables[0].records["time"].tolist() == stamps


def test_seconds_counted_from_the_start():
    form = "桩号：P1|{}\n时间(s)|深度(m)|电流(A)\n0|0|70\n1|-1.1|70\n2|-2.2|70"
    expected = ["02 23:59:59", "03 00:00:00", "03 00:00:01"]
    assert times(form.format("开始时间：2026-03-02 23:59:59")) == expected
    assert times(form.format("日期：2026-03-02|开始时间：23:59:59")) == expected
    assert times(form.format(""), mapping={"date": "=2026-03-02 23:59:59"}) == expected
    assert values(form.format("开始时间：2026-03-02 07:00"), "depth_m", "rig_trace") == [0, 1.1, 2.2]
    assert "count from the start" in refusal(form.format("日期：2026-03-02"))


def test_timed_lifts_and_profiles_are_not_traces():
    lifts = "桩号|日期|时间|段号|起始深度|终止深度|电流|填料量" + "".join(
        f"\nP1|2026-03-02|07:0{n}|{n}|{7 - n}|{6 - n}|70|0.3" for n in (1, 2, 3)
    )
    assert values(lifts, "lift", "lifts") == [1, 2, 3]
    profile = "编号|时间|深度|位移" + "".join(f"\nCX1|2026-03-02 07:00|{n}|2" for n in (1, 2, 3))
    assert values(profile, "depth_m", "readings") == [1, 2, 3]
