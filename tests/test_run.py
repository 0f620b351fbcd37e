import subprocess
import sys
from types import SimpleNamespace

import pytest

import run


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A checkout in a Chinese folder. Its pip writes the path file as hatchling does, and its Python fails if told to."""
    root = tmp_path / "工地 资料"
    found = SimpleNamespace(root=root, file=root / ".venv/Lib/site-packages/_editable_impl_pilebook.pth", status=0)
    found.file.parent.mkdir(parents=True)
    (root / "pyproject.toml").touch()
    (root / ".venv/python").touch()
    for name, place in {"ROOT": "", "ENVIRONMENT": ".venv", "WHEELS": "wheels", "PYTHON": ".venv/python"}.items():
        monkeypatch.setattr(run, name, root / place)

    def answer(command, **_):
        if "install" in command:
            found.file.write_bytes(str(root).encode())
        return SimpleNamespace(returncode=found.status if "import pilebook" in command else 0)

    monkeypatch.setattr(subprocess, "run", answer)
    monkeypatch.setattr(sys, "path", [*sys.path])
    return found


def test_the_path_file_reads_alike_in_every_code_page(checkout):
    run.install("")
    exec(checkout.file.read_bytes().decode("ascii"))
    assert sys.path[-1] == str(checkout.root)


def test_an_environment_that_was_stamped_while_broken_is_mended(checkout):
    run.install("")
    mended = checkout.file.read_bytes()
    checkout.file.write_bytes(str(checkout.root).encode())
    checkout.status = 1  # A second installation would fail.
    run.install("")
    assert checkout.file.read_bytes() == mended


def test_an_environment_that_cannot_start_is_not_stamped(checkout):
    checkout.status = 1
    with pytest.raises(SystemExit, match="does not start"):
        run.install("")
    assert list(checkout.root.glob(".venv/installed-*")) == []
