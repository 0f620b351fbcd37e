"""Follows docs/development.md in a copy of the source: a rule, a column and a record kind, as far as the page and the dossier."""

import json
import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[1]
TRY_IT = """
import json, zipfile
from streamlit.testing.v1 import AppTest
from dashboards.launch import LAUNCH
from pilebook import Upload
from tests.sites import Job, finished, log

def tab():
    app = AppTest.from_string("from dashboards import frame; frame.PAGES['overview'] = frame.PAGES['preparation']; frame.main()")
    app.query_params.update(lang="en", part="ammeters")
    return " ".join(element.proto.body for element in app.run(timeout=120).get("html"))

def state():
    return [project.accept()[0].verdict, project.handover().documents[9].status, job.findings()]

job = Job("site")
project, LAUNCH.project, seen = job.project, "site", {}
job.put_all(finished())
project.import_files(Upload("a.csv", "桩机,日期,示值误差(%),铅封完好\\nR1,2026-03-01,5,是\\nR2,2026-03-01,,是".encode()))
seen["blank"] = state()
job.put({"rig": "R2", "date": "2026-03-01", "error_pct": 7})
seen["failed"], seen["tab"] = state(), tab()
project.issue_dossier("dossier.zip", lang="en")
seen["filed"] = [name for name in zipfile.ZipFile("dossier.zip").namelist() if "Ammeter" in name]
project.remedy("R2", rule="ammeter.error", date="2026-03-02", action="replaced", approved_by="Designer")
seen["remedied"] = state()[:2]
job.put(log("P11", current_a=91) | {"工作电压": 380})
seen["log"] = [("P11", "log.current", "fail") in job.findings(), project.records("rig_log")["voltage_v"].max()]
print(json.dumps(seen))
"""


def insert(file, pattern, addition):
    """Puts the addition after the first match."""
    text = file.read_text(encoding="utf-8")
    end = re.search(pattern, text, re.DOTALL).end()
    file.write_text(text[:end] + addition + text[end:], encoding="utf-8")


def test_the_examples_work_as_written(tmp_path):
    for package in (marker.parent for marker in ROOT.glob("*/__init__.py")):
        shutil.copytree(package, tmp_path / package.name)
    (tmp_path / "tests").mkdir()
    shutil.copy(ROOT / "tests/sites.py", tmp_path / "tests")
    page = (ROOT / "docs/development.md").read_text(encoding="utf-8")
    rule, column, kind, row_rule = map(textwrap.dedent, re.findall(r"```python\n(.*?) *```", page, re.DOTALL))
    insert(tmp_path / "qc/rules/construction.py", r"\nLIMIT_RULES = \(\n", f"{rule},")
    insert(tmp_path / "schemas/records/construction_kinds.py", r"\nRIG_LOG = Kind\(.*?\n(?=    \),\n)", f"{column},")
    insert(tmp_path / "schemas/records/preparation_kinds.py", r"\Z", kind)
    (tmp_path / "qc/rules/ammeters.py").write_text(row_rule, encoding="utf-8")
    insert(tmp_path / "qc/standards/registry.py", r'"""\n\n', "from qc.rules import ammeters\n")
    insert(tmp_path / "qc/standards/registry.py", r"row_rules=\(", "*ammeters.RULES, ")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONUTF8": "1"}
        command = [sys.executable, *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return done.stdout

    python("-m", "scripts.migration", "--write")
    seen = json.loads(python("-c", TRY_IT))
    assert seen["blank"] == ["accepted", "partial", [["R2", "ammeter.error", "missing"]]]
    assert seen["failed"] == ["incomplete", "partial", [["R2", "ammeter.error", "fail"]]]
    assert "Ammeter error is 7%, above the limit of 5% from Pilebook" in seen["tab"]
    assert seen["filed"] == [f"10 Other documents/Ammeter checks.{suffix}" for suffix in ("pdf", "xlsx")]
    assert seen["remedied"] == ["accepted", "complete"]
    assert seen["log"] == [True, 380]
