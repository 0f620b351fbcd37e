import datetime as dt
import hashlib
import io
import json
import zipfile

import docx
import openpyxl
import pypdf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pilebook import Refusal, Upload, __version__
from pilebook.cli.app import run
from pilebook_reports.handover.dossier import safe_name
from tests.sites import Job, finished, inspection, log, prepared, site, whole_section

HOSTILE = ("=1+2", "#import", "<b>", '#panic("x") *a* $b$ @c \\')
SCAN = Upload("扫描件.pdf", b"%PDF a scan that cannot be opened")


def blank_pdf(count):
    writer, stream = pypdf.PdfWriter(), io.BytesIO()
    for _ in range(count):
        writer.add_blank_page(595, 842)
    writer.write(stream)
    return stream.getvalue()


THREE_PAGES = Upload("方案.pdf", blank_pdf(3))


def pages(pdf):
    """The text of each page, without its spaces."""
    return ["".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def word_rows(content):
    return [
        [cell.text for cell in row.cells] for table in docx.Document(io.BytesIO(content)).tables for row in table.rows
    ]


def issued(job, lang="zh", **more):
    job.project.issue_dossier(job.folder / "dossier.zip", lang=lang, **more)
    with zipfile.ZipFile(job.folder / "dossier.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def ending(files, suffix):
    return {
        name: content
        for name, content in files.items()
        if name.endswith(suffix) and content not in (SCAN.content, THREE_PAGES.content)
    }


@pytest.fixture(scope="module")
def ready(tmp_path_factory):
    job = Job(tmp_path_factory.mktemp("ready"))
    job.put_all(prepared() | whole_section())
    job.put(inspection("P6", position_mm=120))
    for item in (1, 2, 3, 4, 6, 7, 8):
        for sort in ("certificate", "report") if item == 3 else (None,):
            job.project.attach(SCAN, item=item, sort=sort, party="检测中心", dated="2026-06-02")
    job.project.attach(THREE_PAGES, item=2)
    job.project.confirm_ranges(by="Supervisor")
    job.project.confirm([clause.clause for clause in job.project.clauses()], by="Supervisor")
    return job, issued(job, accepted_on="2026-08-01")


@pytest.fixture(scope="module")
def draft(tmp_path_factory):
    job = Job(tmp_path_factory.mktemp("draft"))
    job.put(*(log(name, operator=name, depth_m=5.4) for name in HOSTILE), *(log(f"P{n}") for n in range(70)))
    job.project.notice(HOSTILE, rule="log.depth", text=" ".join(HOSTILE), by="=1+2")
    job.project.attach(*(Upload(name, name.encode()) for name in ("a.txt", "A.TXT", "CON.txt", "x:y?.txt")), item=10)
    return job, issued(job, "en")


def test_ten_folders_hold_the_attachments_unchanged(ready):
    job, files = ready
    assert sorted({name[:2] for name in files if "/" in name}) == [f"{n:02}" for n in range(1, 11)]
    assert [name[:2] for name, content in files.items() if content == SCAN.content] == [
        f"0{n}" for n in (1, 2, 3, 4, 6, 7, 8)
    ]
    with zipfile.ZipFile(job.folder / "dossier.zip") as archive:
        assert all(entry.flag_bits & 0x800 for entry in archive.infolist() if not entry.filename.isascii())


def test_the_checksums_and_the_index_cover_every_other_file(ready):
    _, files = ready
    sums = dict(reversed(line.split("  ", 1)) for line in files["SHA256SUMS"].decode().splitlines())
    assert sums == {
        name: hashlib.sha256(content).hexdigest() for name, content in files.items() if name != "SHA256SUMS"
    }
    index = {
        row[7]: row
        for row in openpyxl.load_workbook(io.BytesIO(files["卷内目录.xlsx"])).active.values
        if row[7] in files
    }
    assert set(sums) - set(index) == {"卷内目录.xlsx", "卷内目录.pdf"}
    assert index["验收报告.pdf"][4] == len(pages(files["验收报告.pdf"]))
    assert {row[2:4] for row in index.values() if row[1] == SCAN.name} == {("检测中心", dt.datetime(2026, 6, 2))}


def index_rows(files, name="卷内目录.xlsx"):
    return [row for row in openpyxl.load_workbook(io.BytesIO(files[name])).active.values if row[7] in files]


def test_the_index_gives_the_numbers_and_running_pages_that_the_documents_bear(ready):
    files, next_page = ready[1], 1
    rows = index_rows(files)
    for *_, count, _, origin, path, number, running in rows:
        if count is None:
            assert running == "不编页" and (path.endswith((".xlsx", ".docx")) or files[path] == SCAN.content)
            continue
        last = next_page + count - 1
        assert running == (f"{next_page}–{last}" if count > 1 else str(last))
        if origin == "自动生成":
            for page, text in enumerate(pages(files[path]), next_page):
                assert f"卷内第{page}页" in text and f"编号：{number}" in text, path
        else:
            assert files[path] == THREE_PAGES.content and count == 3
        next_page = last + 1
    numbers = [row[8] for row in rows if not row[7].endswith(".docx")]
    assert len(set(numbers)) == len(numbers) and THREE_PAGES.name in [row[1] for row in rows]
    printed = "".join(pages(files["卷内目录.pdf"]))
    assert f"本卷共{next_page - 1}页" in printed and all(number in printed for number in numbers)
    for row in (row for row in rows if row[7].endswith(".xlsx")):
        assert row[8] in openpyxl.load_workbook(io.BytesIO(files[row[7]])).active["A2"].value


def test_no_party_is_named_as_the_author_of_what_pilebook_worked_out(ready):
    authors = {row[1]: row[2] for row in index_rows(ready[1])}
    worked_out = (
        "设计复核计算书",
        "施工监测报告",
        "静载荷试验汇总",
        "成桩质量检验报告",
        "质量问题台账",
        "条文确认记录",
    )
    assert all(authors[f"{name}.pdf"].startswith("Pilebook") for name in worked_out)
    assert (authors["施工台账.pdf"], authors["验收报告.pdf"]) == ("施工单位", "建设单位、设计单位、施工单位、监理单位")


def test_the_dossier_takes_the_date_of_acceptance(ready):
    assert "".join(pages(ready[1]["验收报告.pdf"])).count("2026-08-01") == 2


def test_the_figures_are_those_of_accept(ready, capsys):
    job, files = ready
    assert run(["-p", str(job.folder), "--lang", "zh", "accept", "--json"]) == 0
    items = json.loads(capsys.readouterr().out)["sites"][0]["items"]
    counts = [[item[name] for name in ("required", "tested", "passed")] for item in items]
    assert [5, 6, 5] in counts
    rows = [row for row in word_rows(files["验收报告.docx"]) if len(row) == 7 and row[0].isdecimal()]
    for (required, tested, passed), item, row in zip(counts, items, rows, strict=True):
        assert item["title"] in row[1] and row[3].endswith(f"应检 {required}") and row[5].endswith(f"{passed}/{tested}")
        assert len(row[4].split()) == tested and row[4].count("*") == tested - passed
    assert rows[0][3] == "钢尺量测；抽检 2%且不少于 5，应检 5" and "120*" in rows[0][4] and rows[0][5] == "83.3%\n5/6"
    text = "".join(pages(files["验收报告.pdf"]))
    assert all("".join("".join(row).split()) in text for row in rows)
    (book,) = ending(files, "成桩质量检验报告.xlsx").values()
    lines = [
        [value for value in row if isinstance(value, int)]
        for row in openpyxl.load_workbook(io.BytesIO(book)).active.values
    ]
    assert [line[:3] for line in lines if line] == counts


def test_a_ready_page_is_a4_with_its_origin_and_its_own_font(ready):
    job, files = ready
    for name, pdf in ending(files, ".pdf").items():
        sheets, texts = pypdf.PdfReader(io.BytesIO(pdf)).pages, pages(pdf)
        for number, (sheet, text) in enumerate(zip(sheets, texts, strict=True), 1):
            assert sorted(map(round, sheet.mediabox[2:])) == [595, 842], name
            assert all(
                part in text
                for part in (
                    "CECS",
                    __version__,
                    f"第{job.project.handover().dossier.up_to}次",
                    f"第{number}页共{len(texts)}页",
                )
            ), name
            assert "草稿" not in text and not sheet.images, name
        assert b"/FontFile" in pdf


def test_every_page_of_a_draft_says_so(draft):
    _, files = draft
    for name, pdf in ending(files, ".pdf").items():
        texts = pages(pdf)
        assert all("DRAFT" in text for text in texts), name
        assert "Notcomplete" in texts[0] or "Attachthedrawings" in texts[0], name
    for name, content in ending(files, ".xlsx").items():
        for sheet in openpyxl.load_workbook(io.BytesIO(content)):
            assert "DRAFT" in sheet["A1"].value and "DRAFT" in str(sheet.oddHeader), name
            assert sheet.freeze_panes and sheet.print_title_rows, name
    assert "DRAFT" in docx.Document(io.BytesIO(files["Acceptance report.docx"])).sections[0].header._element.xml


def test_a_long_table_repeats_its_headings(draft):
    (ledger,) = ending(draft[1], "Construction ledger.pdf").values()
    listing = [text for text in pages(ledger) if "2026-03-0208:00" in text]
    assert len(listing) > 1 and all("Fillingcoefficient" in text for text in listing)


def test_users_text_stays_text(draft):
    job, files = draft
    (ledger,), (book,) = (ending(files, f"Construction ledger.{suffix}").values() for suffix in ("pdf", "xlsx"))
    cells = [cell for row in openpyxl.load_workbook(io.BytesIO(book)).active for cell in row]
    notice = [cell for row in word_rows(job.project.notice_report(1, format="docx")) for cell in row]
    for name in HOSTILE:
        assert "".join(name.split()) in "".join(pages(ledger))
        assert {cell.data_type for cell in cells if cell.value == name} == {"s"}
        assert name in notice
    assert {5.4, dt.datetime(2026, 3, 2, 8)} <= {cell.value for cell in cells}


def test_names_that_windows_would_confuse_are_kept_apart(draft):
    kept = {name.split("/")[1]: content for name, content in draft[1].items() if name.lower().endswith(".txt")}
    assert kept == {"a.txt": b"a.txt", "A (2).TXT": b"A.TXT", "_CON.txt": b"CON.txt", "x_y_.txt": b"x:y?.txt"}


@given(st.text())
def test_no_name_leaves_its_folder(name):
    safe = safe_name(name)
    assert 0 < len(safe) < 90 and safe.strip(".") and safe.isprintable() and not set(safe) & set('\\/:*?"<>|')


def test_only_a_change_to_its_own_site_makes_a_dossier_stale(tmp_path):
    job = Job(tmp_path, site(), site(id="B"))
    assert job.project.handover("A").dossier is None
    steps = []
    job.project.issue_dossier(tmp_path / "A.zip", "A", progress=lambda done, total, _: steps.append((done, total)))
    assert [done for done, _ in steps] == list(range(steps[0][1] + 1))
    job.put(log(), site="B")
    assert not job.project.handover("A").dossier.stale
    job.put(log(), site="A")
    assert job.project.handover("A").dossier.stale


def test_a_dossier_that_cannot_be_written_is_not_recorded(job):
    with pytest.raises(Refusal, match="cannot be written"):
        job.project.issue_dossier(job.folder / "absent" / "A.zip")
    assert job.project.handover().dossier is None


def test_routine_reports(draft, ready):
    project = draft[0].project
    daily = "".join(pages(project.daily_report(lang="en")))
    assert "74thatday" in daily and "DRAFT" not in daily
    assert all(part in pages(project.pile_report("<b>"))[0] for part in ("<b>", "5.4m", "不合格"))
    with pytest.raises(Refusal, match="No pile is logged"):
        project.daily_report("2026-03-03")
    periodic = word_rows(
        ready[0].project.monitoring_report(start="2026-07-02", end="2026-07-03", format="docx", lang="en")
    )
    assert ["S1", "2", "4 mm", "2026-07-01 08:00", "2 mm/d"] in periodic


def test_wrapped_columns_name_their_own_standard(tmp_path):
    job = Job(tmp_path, site(standard="wrapped", wrapped={"soil_capacity_kpa": 70, "stress_ratio": 3}))
    job.put_all(finished())
    assert not any("T/CECSG" in text for pdf in ending(issued(job), ".pdf").values() for text in pages(pdf))
