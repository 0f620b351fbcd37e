"""Gathers the licence of everything in the package, and refuses a part that has none, or one that is not allowed."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.metadata import Distribution, distributions
from pathlib import Path

# The start of each licence's name, as SPDX or PyPI's classifiers write it.
_ALLOWED = re.compile(
    r"MIT|0?BSD|Apache|ISC|PSF|Python|Zlib|CC0|OFL|SIL Open Font|MPL|Mozilla Public|LGPL|TCL|blessing|bzip2"
    r"|ZPL|PostgreSQL|LicenseRef-MicrosoftVisualCpp",
    re.IGNORECASE,
)
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_SQLITE = b"SQLite's authors have dedicated it to the public domain. It has no licence.\n"
_APACHE = "Apache-2.0"
_GPL_TEXT = re.compile(rb"GNU GENERAL PUBLIC LICENSE\s+Version 3, 29 June 2007.*?why-not-lgpl\.html>\.", re.DOTALL)
_APACHE_TEXT = re.compile(rb"Apache License\s+Version 2\.0, January 2004.*?END OF TERMS AND CONDITIONS", re.DOTALL)
_PREFACE = """\
本软件包含下列组件，均未作修改（仅删去其测试和开发用文件）。各组件的许可证全文在同名文件夹中。
This package holds the parts below, unchanged but for leaving out their tests and developers' files.
Each one's licence is in the folder of its name, with those of the libraries that it brings where it gives them.
A part under the LGPL or the MPL is kept as separate files in python\\Lib\\site-packages, which you may replace.
Its source is published under the same name and version.

"""


@dataclass
class Part:
    """One package within the package. `texts` are its licence files, by name."""

    name: str
    version: str
    licence: str
    texts: dict[str, bytes] = field(default_factory=dict)


def _declared(library: Distribution) -> str:
    metadata = library.metadata
    classifiers = [line for line in metadata.get_all("Classifier", []) if line.startswith("License ::")]
    named = " AND ".join(line.rpartition(" :: ")[2] for line in classifiers)
    declared = [*metadata.get_all("License-Expression", []), named, *metadata.get_all("License", [])]
    return next(filter(None, map(str, declared)), "")


def libraries(folder: Path) -> Iterator[Part]:
    """The wheels that are installed in a folder."""
    for library in distributions(path=[str(folder)]):
        part = Part(library.name, library.version, _declared(library))
        for file in library.files or ():
            path = folder / file
            if _LICENCE_FILE.search(str(file)) and path.suffix not in (".py", ".pyc") and path.is_file():
                name = file.name if file.name not in part.texts else f"{len(part.texts)}-{file.name}"
                part.texts[name] = path.read_bytes()
        yield part


def conda_packages(environment: Path, left_out: tuple[str, ...]) -> Iterator[Part]:
    """Python and the libraries that it links to."""
    for file in environment.glob("conda-meta/*.json"):
        record = json.loads(file.read_bytes())
        if record["name"] not in left_out:
            found = Path(record["extracted_package_dir"], "info/licenses").rglob("*")
            texts = {path.name: path.read_bytes() for path in found if path.is_file()}
            if record["license"] == "blessing":
                texts.setdefault("NOTICE.txt", _SQLITE)
            yield Part(record["name"], record["version"], record["license"], texts)


def _add_standard_texts(parts: list[Part]) -> None:
    """Gives the Apache licence to a part that names it but brings no copy, and the GPL to those whose LGPL builds on it."""
    everything = [text for part in parts for text in part.texts.values()]
    apache = next(filter(None, map(_APACHE_TEXT.search, everything)), None)
    gpl = next(filter(None, map(_GPL_TEXT.search, everything)), None)
    for part in parts:
        if part.licence == _APACHE and not part.texts and apache:
            part.texts["LICENSE.txt"] = apache[0]
        if part.licence.startswith("LGPL-3") and part.texts and gpl:
            part.texts["GPL-3.0-which-the-LGPL-refers-to.txt"] = gpl[0]


def _faults(part: Part) -> Iterator[str]:
    if not part.texts:
        yield f"{part.name} brings no licence file."
    # Every licence of a choice must be allowed too, so that a person looks at the rare part that offers the GPL.
    names = [name.strip("() ") for name in re.split(r" AND | OR |,|/", part.licence, flags=re.IGNORECASE)]
    if not all(_ALLOWED.match(name) for name in names) or re.search(r"(?<!L)GPL", part.licence):
        yield f"{part.name} has a licence that is not allowed, or not known: “{part.licence[:80]}”."


def write(parts: list[Part], folder: Path) -> None:
    """Writes each part's licence files, and their list. Raises a ValueError that names every part at fault."""
    _add_standard_texts(parts)
    if faults := [fault for part in parts for fault in _faults(part)]:
        raise ValueError("\n".join(faults))
    for part in parts:
        (folder / part.name).mkdir(parents=True)
        for name, text in part.texts.items():
            (folder / part.name / name).write_bytes(text)
    lines = sorted((f"{part.name} {part.version}: {part.licence}\n" for part in parts), key=str.lower)
    (folder / "README.txt").write_text(_PREFACE + "".join(lines), encoding="utf-8-sig", newline="\r\n")
