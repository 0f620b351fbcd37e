"""Keeps form templates with a project.

A template is the file of a change of the journal, so it is verified, backed up and undone as any other. The change names
no site, and so bears on no verdict, signature or dossier.
"""

import os
from pathlib import Path, PurePath

from data.db.repository import Repository
from data.importing.file_collection import FileLike, load
from pilebook.services import arguments
from pilebook.services.session import Service
from schemas.errors import Refusal
from schemas.names import name_key, natural_key, tidy_name
from schemas.results.forms import FormTemplate
from schemas.results.imports import Change, Upload
from schemas.wording.text import Lang, Text, listing

_LONGEST_NAME = 100


def _key(name: str) -> str:
    return name_key(name).removesuffix(".xlsx")


def _kept(repository: Repository) -> dict[str, Change]:
    """The change that stored each template as it now is, by the key of its name."""
    latest = {_key(each.detail["name"]): each for each in repository.changes("template") if not each.undone_by}
    return {key: change for key, change in latest.items() if change.detail["step"] != "remove"}


def _shipped() -> dict[str, Text]:
    from pilebook_reports.shipped_forms import SHIPPED_FORMS

    return SHIPPED_FORMS


def _shipped_named(name: str) -> str | None:
    """The shipped template that has this name, or this title in either language."""
    spellings = {_key(each): own for own, title in _shipped().items() for each in (own, title.en, title.zh)}
    return spellings.get(_key(name))


class FormTemplateService(Service):
    """Lists, keeps and removes templates."""

    def form_templates(self) -> list[FormTemplate]:
        with self._session.store.read() as repository:
            kept = {change.detail["name"]: change for change in _kept(repository).values()}
        return [
            *(
                FormTemplate(name, Text(name, name), kept[name].id, kept[name].actor, kept[name].local_at.date())
                for name in sorted(kept, key=natural_key)
            ),
            *(FormTemplate(name, title) for name, title in _shipped().items()),
        ]

    def _no_such(self, name: str) -> Refusal:
        text = Text(
            "There is no template “{name}”. Give an xlsx file that exists, or one of: {known}.",
            "没有模板“{name}”。请指定已有的 xlsx 文件，或从中选择：{known}。",
        )
        return Refusal(text.format(name=name, known=listing(each.title for each in self.form_templates())))

    def form_template(self, name: str, *, lang: Lang = "zh") -> Upload:
        with self._session.store.read() as repository:
            change = _kept(repository).get(_key(name))
            if change and (file := repository.original(change.id)):
                return Upload(change.detail["name"] + (PurePath(file.name).suffix or ".xlsx"), file.content)
        if own := _shipped_named(name):
            from pilebook_reports.shipped_forms import shipped_form

            return Upload(f"{_shipped()[own](lang)}.xlsx", shipped_form(own, lang))
        raise self._no_such(name)

    def find(self, template: FileLike, lang: Lang) -> Upload:
        """A file or, for a bare name that is no file's, the template of that name."""
        if isinstance(template, Upload) or Path(template).is_file():
            return load(template)
        try:
            return self.form_template(os.fspath(template), lang=lang)
        except Refusal:
            if Path(template).name == os.fspath(template):
                raise
        return load(template)

    def keep_form_template(self, file: FileLike, *, name: str | None = None, replace: bool = False) -> int | None:
        from data.export.form_filling import read_template
        from pilebook_reports.form_fields.catalogue import BlankValues

        self._session.require("template")
        upload, what = load(file), Text("The template's name", "模板名称")
        name = tidy_name(arguments.required_text(PurePath(upload.name).stem if name is None else name, what))
        if not 0 < len(name) <= _LONGEST_NAME or _shipped_named(name):
            text = Text(
                "Give the template a name of its own, of at most {n} characters. A shipped template's cannot be used.",
                "请为模板另取名称：不超过 {n} 个字，且不能与内置模板同名。",
            )
            raise Refusal(text.format(n=_LONGEST_NAME))
        read_template(upload.content, BlankValues())
        with self._session.writing("template") as repository:
            old = _kept(repository).get(_key(name))
            if old and (repository.original(old.id) or Upload("", b"")).content == upload.content:
                return None
            if old and not replace:
                text = Text(
                    "A template “{name}” is kept already. Give this one another name, or choose to replace it (--replace).",
                    "已有名为“{name}”的模板。请另取名称，或选择替换同名模板（--replace）。",
                )
                raise Refusal(text.format(name=old.detail["name"]))
            detail = {"sites": [], "name": name, "step": "replace" if old else "keep"}
            return repository.add_change(self._session.actor, "template", detail, file=upload)

    def remove_form_template(self, name: str) -> int:
        with self._session.writing("template") as repository:
            kept = _kept(repository)
            if (old := kept.get(_key(name))) is None:
                text = Text(
                    "The project keeps no template “{name}”, and a shipped one cannot be removed. It keeps: {known}.",
                    "项目中没有已保存的模板“{name}”，内置模板不能删除。已保存的模板：{known}。",
                )
                known = listing(each.detail["name"] for each in kept.values()) if kept else Text("none", "无")
                raise Refusal(text.format(name=name, known=known))
            detail = {"sites": [], "name": old.detail["name"], "step": "remove"}
            return repository.add_change(self._session.actor, "template", detail)
