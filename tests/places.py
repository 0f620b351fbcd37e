"""Places for test projects: folders, and databases on the test server."""

import os
import shutil
import uuid

import psycopg
import pytest


class Places:
    """Makes places under one folder or on the server, and drops the databases when it is closed."""

    def __init__(self, folder):
        self._folder, self._databases = folder, []
        self._server = os.environ.get("PILEBOOK_TEST_POSTGRESQL")

    def _run(self, *statements):
        with psycopg.connect(self._server, autocommit=True) as connection:
            for statement in statements:
                connection.execute(statement)

    def empty(self, sort, options=""):
        """A place with no project in it: a path for "sqlite", or a URL for "postgresql"."""
        name = f"test_{uuid.uuid4().hex}"
        if sort == "sqlite":
            return self._folder / name
        if not self._server:
            pytest.skip("PILEBOOK_TEST_POSTGRESQL does not name a server")
        self._run(f"CREATE DATABASE {name} {options}")
        self._databases.append(name)
        return f"{self._server.rpartition('/')[0]}/{name}"

    def copy(self, original):
        """A new place that holds what another does. Copying is many times quicker than building a project again."""
        if not isinstance(original, str):
            return shutil.copytree(original, self.empty("sqlite"))
        name = original.rpartition("/")[2]
        # A database cannot be copied while a pool holds a connection to it.
        self._run(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'")
        return self.empty("postgresql", f"TEMPLATE {name}")

    def close(self):
        if self._databases:
            self._run(*(f"DROP DATABASE {name} WITH (FORCE)" for name in self._databases))
