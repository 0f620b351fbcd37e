"""Files that are too large or damaged, and folders and zips of files."""

import random

import pytest

from data.importing import file_collection as gathering
from data.importing.file_collection import SkippedFile, collect_files
from data.reading.formats import detection
from data.reading.formats.sheets import MAX_FILE_BYTES, MAX_ROWS
from pilebook import Upload
from tests.data.reading.forms import csv, html, ods, read, refusal, rewritten, values, xls, xlsx, zipped

LOG = "桩号 | 实际桩长 | 灌入量\nP1 | 5.6 | 1.4\nP2 | 5.7 | 1.5"


def test_an_oversize_file_is_refused_unread(tmp_path):
    with (tmp_path / "log.csv").open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    (passed,) = collect_files(tmp_path / "log.csv")
    assert passed.refused
    assert "limit of 100 MB" in passed.reason.en


def test_what_unpacks_past_the_limit_is_refused(monkeypatch):
    for module in (detection, gathering):
        monkeypatch.setattr(module, "MAX_UNPACKED_BYTES", 2**20)
    padding = b" " * 2**21
    assert "limit of 1 MB" in refusal(rewritten(xlsx(LOG), b"<sheetData>", b"<sheetData>" + padding))
    (passed,) = collect_files(Upload("logs.zip", zipped({"log.csv": padding})))
    assert "limit of 1 MB" in passed.reason.en


def test_too_many_rows_or_columns():
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    assert "row 1,048,576 and column 16,384" in refusal(rewritten(xlsx(LOG), b"</sheetData>", far))
    assert "The limits are" in refusal(csv(LOG) + b"\n" * MAX_ROWS + b"P3,5.6,1.4\n")
    assert "The limits are" in refusal(b"a," * 1001 + b"\n")
    assert "The limits are" in refusal(b"a," * 30_000 + b"\n")
    assert "The limits are" in refusal(ods([[("a", {"numbercolumnsrepeated": 10**9})]]))
    assert "The limits are" in refusal(b"<table><tr><td colspan=99999>a</td></tr></table>")


@pytest.mark.parametrize("container", [xlsx, xls, ods, html])
def test_a_workbook_cut_short_is_refused(container):
    content = container(LOG)
    assert "damaged or incomplete" in refusal(content[: len(content) // 2])


@pytest.mark.parametrize("container", [xlsx, ods])
def test_a_corrupted_workbook_is_refused_or_unchanged(container):
    content, chance = container(LOG), random.Random(1)
    for _ in range(8):
        spoilt = bytearray(content)
        spoilt[chance.randrange(len(spoilt))] ^= 0xFF
        if not read(bytes(spoilt)).problems:
            assert values(bytes(spoilt), "pile depth_m") == [("P1", 5.6), ("P2", 5.7)]


def test_a_folder_is_read_in_order_without_its_clutter(tmp_path):
    for name in ("day10.csv", "day2.csv", "~$day2.xlsx", "photo.jpg"):
        (tmp_path / name).write_bytes(csv(LOG))
    (tmp_path / "march.zip").write_bytes(zipped({"三月/1.xlsx": xlsx(LOG), "__MACOSX/三月/._1.xlsx": b"x"}))
    found = list(collect_files(tmp_path))
    assert [each.name for each in found] == ["day2.csv", "day10.csv", "三月/1.xlsx", "photo.jpg"]
    assert [each.refused for each in found if isinstance(each, SkippedFile)] == [False]


def test_chinese_names_in_a_zip_from_windows():
    content = zipped({"abcd.csv": csv(LOG)}).replace(b"abcd", "记录".encode("gbk"))
    assert list(collect_files(Upload("logs.zip", content))) == [Upload("记录.csv", csv(LOG))]
