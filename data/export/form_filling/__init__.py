"""Fills a user's own workbook with values, and keeps its looks. It knows nothing of piles."""

from data.export.form_filling.filling import fill, read_template
from data.export.form_filling.results import Fault, FieldUse, FilledForm, Template, TemplateRefusal
from data.export.form_filling.values import (
    OWN_FIELDS,
    SUBJECT,
    Column,
    FormValues,
    Meaning,
    Record,
    Series,
    Single,
    Unknown,
    Value,
)

__all__ = [
    "OWN_FIELDS",
    "SUBJECT",
    "Column",
    "Fault",
    "FieldUse",
    "FilledForm",
    "FormValues",
    "Meaning",
    "Record",
    "Series",
    "Single",
    "Template",
    "TemplateRefusal",
    "Unknown",
    "Value",
    "fill",
    "read_template",
]
