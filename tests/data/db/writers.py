"""A writer in a process of its own."""

import multiprocessing

from pilebook import Project, Upload

if "forkserver" in multiprocessing.get_all_start_methods():
    # Each process then starts with the libraries loaded, which would otherwise take most of its time.
    PROCESSES = multiprocessing.get_context("forkserver")
    PROCESSES.set_forkserver_preload(["pilebook.project", "pilebook.services.imports", "pandera.pandas", "psycopg"])
else:
    PROCESSES = multiprocessing.get_context("spawn")


def write_three_days(place, actor, start):
    """Waits for the other writers, then imports three files. Each has one pile of its own and one that all share."""
    project = Project(place, actor=actor)
    start.wait(300)
    for n in range(3):
        rows = f"pile,start,depth_m\nSHARED,2026-03-02 08:00,5.6\nW{actor}-{n},2026-03-02 08:00,5.6"
        project.import_files(Upload("day.csv", rows.encode()), kind="rig_log")
