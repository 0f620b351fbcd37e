import pytest

from scripts.windows import licences
from scripts.windows.licences import Part

TEXT = {"LICENSE": b"The terms."}


@pytest.mark.parametrize(
    "licence", ["GPL-3.0-only", "MIT AND GPL-2.0-or-later", "AGPL-3.0", "GNU General Public License v3", "", "SSPL-1.0"]
)
def test_the_gpl_and_what_is_not_known_stop_the_build(licence, tmp_path):
    with pytest.raises(ValueError, match=r"^odd has a licence that is not allowed"):
        licences.write([Part("plain", "1", "MIT", TEXT), Part("odd", "1", licence, TEXT)], tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_a_part_without_its_licence_stops_the_build(tmp_path):
    with pytest.raises(ValueError, match=r"^bare brings no licence file"):
        licences.write([Part("bare", "1", "MIT")], tmp_path)


def test_a_wheel_gives_every_licence_file_that_it_holds(tmp_path):
    files = {
        "lib-2.dist-info/METADATA": "Name: lib\nVersion: 2\nClassifier: License :: OSI Approved :: BSD License\n",
        "lib-2.dist-info/licenses/LICENSE": "own",
        "lib/fonts/LICENSE": "font",
        "lib/license.py": "code",
    }
    for name, text in (files | {"lib-2.dist-info/RECORD": "".join(f"{name},,\n" for name in files)}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    licences.write(list(licences.libraries(tmp_path)), tmp_path / "out")
    assert sorted(path.read_bytes() for path in (tmp_path / "out/lib").iterdir()) == [b"font", b"own"]
    assert (tmp_path / "out/README.txt").read_text(encoding="utf-8").endswith("\nlib 2: BSD License\n")
