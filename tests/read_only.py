"""Makes a project read-only, as the system or the database server itself enforces it."""

import ctypes
import os
import sys
import uuid
from contextlib import contextmanager

import psycopg

_CAPABILITIES_V3, _OVERRIDES_OF_MODES = 0x20080522, 0b110


@contextmanager
def _bound_by_modes():
    """Root ignores files' modes. This thread, and those that it starts, lay that power aside."""
    if sys.platform != "linux" or os.geteuid():
        yield
        return
    libc, header, sets = ctypes.CDLL(None), (ctypes.c_uint32 * 2)(_CAPABILITIES_V3, 0), (ctypes.c_uint32 * 6)()
    assert libc.capget(header, sets) == 0
    effective, sets[0] = sets[0], sets[0] & ~_OVERRIDES_OF_MODES
    assert libc.capset(header, sets) == 0
    try:
        yield
    finally:
        sets[0] = effective
        libc.capset(header, sets)


@contextmanager
def protected(*paths):
    """Files and folders that cannot be written for as long as this lasts."""
    modes = {path: path.stat().st_mode for path in paths}
    for path, mode in modes.items():
        path.chmod(mode & ~0o222)
    try:
        with _bound_by_modes():
            yield
    finally:
        for path, mode in modes.items():
            path.chmod(mode)


@contextmanager
def reading_role(url):
    """The URL of a database for a role that may select from the record's tables, and do nothing else."""
    role = f"reader_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as owner:
        owner.execute(f"CREATE ROLE {role} LOGIN PASSWORD 'synthetic'")
        tables = owner.execute(
            "SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename !~ '^service_'"
        )
        owner.execute(f"GRANT SELECT ON {', '.join(name for (name,) in tables)} TO {role}")
        try:
            yield f"postgresql://{role}:synthetic@{url.rpartition('@')[2]}"
        finally:
            owner.execute(f"DROP OWNED BY {role}; DROP ROLE {role}")


@contextmanager
def read_only(place):
    """The place of a project as it would be on a disc, or for a role that only reads."""
    if isinstance(place, str):
        with reading_role(place) as url:
            yield url
    else:
        with protected(place, *place.iterdir()):
            yield place
