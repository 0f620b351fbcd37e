import io
import json
import zipfile

import openpyxl
import pytest

from pilebook import Forbidden, ImportRefusal, Project, Refusal, Upload
from pilebook.cli.app import run
from pilebook_reports.handover import contents, dossier, index
from pilebook_reports.tables.imports import change_summary
from tests.papers import HEIC, picture, scan
from tests.sites import Job, as_csv, inspection, log, site
from tests.team import as_user, staff

PAGE, OTHER_PAGE = picture(), picture("back.png", 90)


def kept(project, **which):
    return [(paper.file, paper.of_import, paper.piles) for paper in project.papers(**which)]


def two_sites(place):
    Job(place, site(), site(id="B"))


@pytest.mark.both_databases
def test_papers_come_with_an_import_and_belong_to_its_piles_alone(job):
    job.put(log("P0"))
    report = job.put(log("P1"), log("P2"), papers=[PAGE, OTHER_PAGE])
    assert report.notes[-1].en == "Kept with it as its signed paper: page.jpg, back.png."
    assert kept(job.project, pile="p2#") == [("page.jpg", 3, ("P1", "P2")), ("back.png", 3, ("P1", "P2"))]
    assert kept(job.project, pile="P0") == []
    assert job.project.original(job.project.papers()[0].change) == PAGE
    assert change_summary(job.project.history()[-1]).en == "Signed paper of change 3"


def test_a_day_sheet_that_repeats_piles_entered_at_the_rig_is_their_paper_too(job):
    job.put(log("P1"))
    sheet = job.put(log("p1"), log("P2"), name="day.csv")
    assert job.project.keep_papers(sheet.change, PAGE) == ["page.jpg"]
    assert kept(job.project, pile="P1") == [("page.jpg", sheet.change, ("P1", "P2"))]


def test_the_same_file_sent_again_with_a_paper_gives_it_to_the_first_import(job):
    first = job.put(log())
    assert "Kept with it" in job.put(log(), papers=[PAGE]).notes[-1].en
    head = job.project.head
    assert "already" in job.put(log(), papers=[PAGE]).notes[-1].en
    assert job.project.keep_papers(first.change, PAGE) == []
    assert (kept(job.project), job.project.head) == ([("page.jpg", first.change, ("P1",))], head)


def test_a_paper_falls_with_its_import_and_stays_with_the_others(job):
    one, two = (job.put(log(name)).change for name in ("P1", "P2"))
    job.project.keep_papers([one, two], PAGE)
    assert "page.jpg" in job.project.preview_undo(one)[-1].en
    job.project.undo(one, reason="wrong site")
    assert kept(job.project) == [("page.jpg", two, ("P2",))]
    job.project.undo(two, reason="wrong site")
    job.put(log("P1"))
    assert job.project.handover().documents[4].files == []
    with pytest.raises(Refusal, match="no longer stands"):
        job.project.keep_papers(one, OTHER_PAGE)


def test_a_paper_is_withdrawn_by_itself_and_can_be_kept_again(job):
    number = job.put(log(), papers=[PAGE, OTHER_PAGE]).change
    job.project.undo(job.project.papers()[0].change, reason="blurred")
    assert kept(job.project) == [("back.png", number, ("P1",))]
    assert len(job.project.records("rig_log")) == 1
    assert job.project.keep_papers(number, PAGE) == ["page.jpg"]


def test_each_site_of_an_import_has_the_paper_with_its_own_piles(copy_of):
    job = Job.at(copy_of(two_sites))
    job.put(log("P1", site="A"), log("Q1", site="B"), papers=[PAGE])
    assert [(paper.site, paper.piles) for paper in job.project.papers()] == [("A", ("P1",)), ("B", ("Q1",))]


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (Upload("notes.jpg", b"pile,depth"), "not a photo or a PDF"),
        (Upload("empty.png", b""), "not a photo or a PDF"),
        (HEIC, "Most Compatible"),
        (picture("scan.tiff"), "TIFF picture"),
        (Upload("cut.jpg", PAGE.content[:-30]), "damaged"),
        (Upload("cut.png", OTHER_PAGE.content[:60]), "damaged"),
        (Upload("cut.pdf", b"%PDF-1.7 and no more"), "damaged"),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_what_cannot_be_opened_is_refused_and_stores_nothing(job, file, words):
    with pytest.raises(Refusal, match=words):
        job.put(log(), papers=[PAGE, file])
    assert len(job.project.history()) == 1


def test_a_name_ends_as_the_content_requires(job):
    job.put(log(), papers=[picture("image", format="PNG"), picture("a.html", format="JPEG"), picture("B.JPEG", 9)])
    assert [paper.file for paper in job.project.papers()] == ["image.png", "a.html.jpg", "B.JPEG"]


def test_a_photo_is_never_a_log(job):
    with pytest.raises(ImportRefusal) as refusal:
        job.project.import_files(PAGE, scan(), HEIC, papers=[PAGE])
    assert all("Type it up" in report.problems[0].text.en for report in refusal.value.reports)
    assert "no signed paper was kept" in refusal.value.reports[0].notes[-1].en
    job.put(log(), papers=[PAGE], dry_run=True)
    assert len(job.project.history()) == 1
    job.put({"pile": "P1"}, kind="piles", papers=[PAGE])
    assert job.findings() == [("A", "site.logs", "missing")]
    assert job.project.handover().documents[4].status == "partial"


def test_a_photo_in_a_folder_is_left_out_with_a_word_on_how_to_keep_it(job, tmp_path):
    (folder := tmp_path / "day").mkdir()
    for file in (as_csv([log()], "day.csv"), PAGE):
        (folder / file.name).write_bytes(file.content)
    assert "upload it by itself" in job.project.import_files(folder)[1].notes[0].en
    assert job.project.papers() == []


def test_the_paper_of_tests_goes_with_them_and_is_not_the_report_that_their_item_asks_for(job):
    job.put(inspection("P1"), papers=[PAGE])
    document = job.project.handover().documents[5]
    assert document.files == ["page.jpg"]
    assert "Attach the inspection report." in [lack.en for lack in document.lacks]
    assert job.project.attach(PAGE, item=6) == ["page.jpg"]


def test_roles_and_approval(job):
    number = job.put(log(depth_m=5.2)).change
    staff(job.project)
    contractor, supervisor = as_user(job.folder, "contractor"), as_user(job.folder, "supervisor")
    token = Project(job.folder, token=as_user(job.folder, "admin").accounts.issue_token("rig", "contractor"))
    for act in (
        lambda: as_user(job.folder, "viewer").keep_papers(number, PAGE),
        lambda: token.import_files(as_csv([log("P2")]), papers=[PAGE]),
    ):
        with pytest.raises(Forbidden):
            act()
    supervisor.keep_papers(number, PAGE)
    with pytest.raises(Forbidden):
        contractor.undo(supervisor.papers()[0].change, reason="inconvenient")

    def request(depth_m, paper):
        with pytest.raises(ImportRefusal) as refusal:
            contractor.import_files(as_csv([log(depth_m=depth_m)]), revise="mistyped", papers=[paper])
        return refusal.value.reports[0].request

    supervisor.decline(request(5.7, scan()), reason="no")
    waiting = request(5.6, OTHER_PAGE)
    assert kept(contractor) == [("page.jpg", number, ("P1",))]
    approval = supervisor.approve(waiting)
    assert kept(contractor) == [("page.jpg", number, ("P1",)), ("back.png", approval + 1, ("P1",))]


def test_a_backup_holds_the_paper(job, tmp_path):
    job.put(log(), papers=[PAGE])
    job.project.backup(tmp_path / "all.pilebook")
    restored = Project.restore(tmp_path / "all.pilebook", tmp_path / "restored")
    assert restored.verify().intact
    assert restored.original(restored.papers(pile="P1")[0].change) == PAGE


def test_item_5_of_the_dossier_has_each_paper_once_with_its_imports(job, tmp_path, monkeypatch):
    for module in (dossier, index):
        monkeypatch.setattr(module, "to_pdf", lambda _: b"")
    monkeypatch.setattr(contents._GeneratedFiles, "__iter__", lambda _: iter(()))
    one, two = job.put(log("P1"), name="one.csv").change, job.put(log("P2"), name="two.csv").change
    job.project.keep_papers([one, two], signed := scan())
    job.project.undo(job.put(log("P3"), papers=[PAGE]).change, reason="wrong")
    job.project.issue_dossier(tmp_path / "A.zip", lang="en")
    archive, folder = zipfile.ZipFile(tmp_path / "A.zip"), "05 Construction records/"
    name = "Signed paper 4 of import 2, 3 - scan.pdf"
    assert [each for each in archive.namelist() if each.startswith(folder)] == [
        folder + name,
        folder + "Register of signed papers.xlsx",
    ]
    assert archive.read(folder + name) == signed.content

    def rows(path):
        return list(openpyxl.load_workbook(io.BytesIO(archive.read(path))).active.values)

    register = rows(folder + "Register of signed papers.xlsx")
    assert register[-2:] == [(4, name, 2, "one.csv", "P1"), (4, name, 3, "two.csv", "P2")]
    listed = openpyxl.load_workbook(io.BytesIO(archive.read("Index.xlsx"))).worksheets[1].values
    assert [row[4] for row in listed if row[0] == 5] == ["Signed papers: 1"]
    assert [(row[0], row[4], row[6]) for row in rows("Index.xlsx") if row[1] == name] == [("5-1", 2, "Attached")]


def test_from_the_command_line(job, tmp_path, capsys):
    def pilebook(*arguments):
        status = run(["-p", str(job.folder), *map(str, arguments), "--json"])
        return status, json.loads(capsys.readouterr().out)

    for file in (as_csv([log()], "day.csv"), PAGE, OTHER_PAGE):
        (tmp_path / file.name).write_bytes(file.content)
    assert pilebook("import", tmp_path / "day.csv", "--paper", tmp_path / "page.jpg")[0] == 0
    assert pilebook("papers", tmp_path / "back.png")[0] == 2
    assert pilebook("papers", tmp_path / "back.png", "--import", 1)[0] == 2
    assert pilebook("papers", tmp_path / "back.png", "--import", 2)[1]["added"] == ["back.png"]
    listed = pilebook("papers", "--pile", "P1")[1]["papers"]
    assert [(each["file"], each["import_file"], each["item"]) for each in listed] == [
        ("page.jpg", "day.csv", 5),
        ("back.png", "day.csv", 5),
    ]
