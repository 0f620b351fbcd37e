import json

from pilebook.cli.app import run
from tests.pilebook.services.test_narrowing import build_held


def test_narrow_previews_stores_and_shows_the_answer_for_a_lot(copy_of, capsys):
    place = copy_of(build_held)

    def cli(*arguments):
        return run(["--project", str(place), "--lang", "en", *arguments]), capsys.readouterr().out

    narrow = ("narrow", "K12+150", "K12+200", "--reason", "local", "--at", "2026-07-02 12:00")
    assert "nothing was stored" in cli(*narrow, "--dry-run")[1]
    status, out = cli(*narrow, "--json")
    assert (status, json.loads(out)["extent"]["start"]) == (0, "K12+150")
    status, out = cli("monitor", "--lot", "L1", "--as-of", "2026-07-05")
    assert status == 1
    assert "Stop work on K12+150–K12+200" in out and "Lot L1: Monitoring allows the next layer" in out
