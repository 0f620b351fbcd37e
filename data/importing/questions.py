"""The questions that a file raises, and those of earlier files that it settles."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from data.importing.drafts import ImportDraft
from data.importing.site_mismatch import title_questions
from data.reading.file import FileReading
from data.reading.layout.left_out import column_digest
from data.reading.tables import RawTable
from schemas.results.doubts import Question
from schemas.settings.project import Settings


def raised(reading: FileReading, draft: ImportDraft, settings: Settings) -> Iterator[Question]:
    """Each question once, with the sites that its sheet's rows go to; those of the whole file, if none go anywhere."""
    on_sheet: dict[str, set[str]] = {}
    for rows in draft.held.values():
        for sheet, site in rows[["source_sheet", "site"]].drop_duplicates().itertuples(index=False):
            on_sheet.setdefault(sheet, set()).add(site)
    asked = list(reading.questions)
    for table in reading.tables:
        sites = [settings.site(site) for site in sorted(on_sheet.get(table.raw.sheet, ()))]
        asked += [*table.questions, *(title_questions(table, sites, settings) if sites else ())]
    placed = (replace(each, sites=tuple(sorted(on_sheet.get(each.sheet) or draft.subjects))) for each in asked)
    return iter({(question.id, question.sites): question for question in placed}.values())


def settle(earlier: Iterable[Question], file: str, reading: FileReading, draft: ImportDraft) -> None:
    """Note in the draft which open questions the file reads, and which it dismisses.

    It reads a column when one of its own begins with the same cells for the same subjects, under whatever heading.
    Figures that are kept only as a remark are not read.
    """
    tables = [table.raw for table in reading.tables]

    @cache
    def digests(table: int, cells: int, as_words: bool) -> set[str]:
        raw = tables[table]
        read = (at for at, match in raw.plan.columns.items() if as_words or match.column.type != "text")
        return {column_digest(raw, position, cells) for position in read}

    def dismisses(raw: RawTable, question: Question) -> bool:
        return (
            question.sort == "column" and raw.layout == question.layout and question.position - 1 in raw.plan.dismissed
        )

    for question in (question for question in earlier if question.read_by is None):
        if question.sort == "repeats":
            read = question.file == file
        elif question.sort == "rows":
            read = question.file == file and any(
                (raw.sheet, raw.layout) == (question.sheet, question.layout) for raw in tables
            )
        else:
            alike = (number for number, raw in enumerate(tables) if raw.plan.kind.name == question.kind)
            read = bool(question.digest) and any(
                question.digest in digests(n, question.cells, question.sort == "remark") for n in alike
            )
        if read and set(question.sites) <= draft.subjects.keys():
            draft.reads.append(question)
        elif any(dismisses(raw, question) for raw in tables):
            draft.dismisses.append(question)
