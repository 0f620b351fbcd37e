"""A user's own file that hides one of Pilebook's packages."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def run_beside(folder, files, script):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8"}
    return subprocess.run([sys.executable, script], cwd=folder, env=environment, capture_output=True, encoding="utf-8")


@pytest.mark.parametrize(
    ("hiding", "named", "code"),
    [
        ("monitoring.py", "monitoring.py", "from pilebook.project import Project"),
        ("design.py", "design.py", "from pilebook import Project"),
        ("schemas/__init__.py", "schemas", "from pilebook import Text"),
        ("data.py", "data.py", "from pilebook.forms import template"),
    ],
)
def test_the_message_names_the_file_and_the_remedy_without_running_it(tmp_path, hiding, named, code):
    done = run_beside(tmp_path, {hiding: "print('ran')", "main.py": code}, "main.py")
    assert f"ImportError: {tmp_path / named} hides Pilebook's own package" in done.stderr
    assert f"my_{named}" in done.stderr
    assert done.stdout == ""


def test_a_script_that_is_itself_named_monitoring_is_told_so(tmp_path):
    done = run_beside(tmp_path, {"monitoring.py": "print('ran'); from pilebook import Project"}, "monitoring.py")
    assert f"{tmp_path / 'monitoring.py'} hides" in done.stderr
    assert done.stdout == "ran\n"


def test_files_that_hide_nothing_in_use_do_no_harm(tmp_path, job):
    script = (
        "import design, reports; from pilebook.project import Project;"
        f"project = Project({str(job.folder)!r}); print(project.accept()[0].verdict); project.design()"
    )
    files = {"design.py": "", "reports.py": "", "data/log.csv": "", "main.py": script}
    done = run_beside(tmp_path, files, "main.py")
    assert done.stdout == "incomplete\n"
    assert f"{tmp_path / 'design.py'} hides" in done.stderr
