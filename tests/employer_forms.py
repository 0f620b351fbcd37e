"""Small form templates for tests, and the values of fields on sites in memory."""

import datetime as dt
import io

import openpyxl

from data.export.form_filling import Column, Series, Unknown
from monitoring.assessment import MonitoringAssessment
from pilebook import FormChoice, Upload
from pilebook_reports.form_fields.selection import Selection
from pilebook_reports.form_fields.values import ProjectValues
from qc.assessment import Assessment
from schemas.settings.project import Settings


def workbook(*rows, name="form.xlsx"):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    return Upload(name, stream.getvalue())


def cells(content):
    return [list(row) for row in openpyxl.load_workbook(io.BytesIO(content)).active.values]


class InMemory:
    """The fields of one site's records, under a choice whose days may be given as text."""

    def __init__(self, records, lang="zh", day=None, **choice):
        days = {name: choice.pop(name, day) for name in ("start", "end")}
        days = {name: dt.date.fromisoformat(text) for name, text in days.items() if text}
        self.records, self._assessment = records, Assessment(records)
        settings, choice = Settings(name="Test", sites=(records.site,)), FormChoice(site="A", **days, **choice)
        self.selection = Selection(settings, choice, self, lang=lang, now=dt.datetime(2026, 9, 1))

    def assessment(self, site):
        return self._assessment

    def monitoring(self, site):
        return MonitoringAssessment(self.records)

    def full_names(self, site):
        return str

    def lot_handovers(self, site):
        return []

    def points_elsewhere(self, site, lot):
        return set()

    def __getitem__(self, name):
        """A single value, a series as a list, or the reason why there is none."""
        meaning = ProjectValues(self.selection, [name]).resolve(name)
        if isinstance(meaning, Column):
            return [value for (value,) in self.rows(name)]
        if isinstance(meaning, Unknown):
            return meaning.reason.en
        return list(meaning.values) if isinstance(meaning, Series) else meaning.value

    def rows(self, *names):
        values = ProjectValues(self.selection, names)
        columns = [values.resolve(name) for name in names]
        return [tuple(record[each.key] for each in columns) for record in values.records(columns[0].records)]

    def notes(self, *names):
        return [note.en for note in ProjectValues(self.selection, names).notes()]
