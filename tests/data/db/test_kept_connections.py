import sqlite3

import pytest

from data.db.backends import DATABASE, SqliteDatabase
from data.db.kept_connections import keeping_connections


def with_two_rows(path):
    database = SqliteDatabase(path)
    with database.transaction(writing=True, create=True) as connection:
        connection.exec_driver_sql("CREATE TABLE t AS SELECT 1 AS n UNION SELECT 2")
        connection.commit()
    return database


def driver_connection(database):
    with database.transaction() as connection:
        return connection.connection.driver_connection


def is_open(connection):
    try:
        return connection.total_changes >= 0
    except sqlite3.ProgrammingError:
        return False


def test_reads_share_a_connection_which_is_closed_at_the_end_even_after_a_fault(tmp_path):
    database = with_two_rows(tmp_path / DATABASE)
    with pytest.raises(ZeroDivisionError), keeping_connections():
        kept = driver_connection(database)
        assert is_open(kept)
        with database.transaction() as outer:
            assert outer.connection.driver_connection is kept
            inner = driver_connection(database)
            assert inner is not kept
        raise ZeroDivisionError
    assert not is_open(kept) and not is_open(inner)
    assert not is_open(driver_connection(database))


def test_a_backup_is_not_kept_open(tmp_path):
    database = with_two_rows(tmp_path / "copy.pilebook")
    with keeping_connections():
        assert not is_open(driver_connection(database))


def test_a_read_sees_what_another_saved_though_the_last_read_was_left_half_done(tmp_path):
    database = with_two_rows(tmp_path / DATABASE)
    with keeping_connections():
        with database.transaction() as connection:
            half_read = connection.exec_driver_sql("SELECT n FROM t")
            assert half_read.fetchone() == (1,)
        other = sqlite3.connect(database.path, isolation_level=None)
        other.execute("INSERT INTO t VALUES (3)")
        other.close()
        with database.transaction() as connection:
            assert connection.exec_driver_sql("SELECT max(n) FROM t").scalar() == 3


def test_a_write_that_was_not_committed_is_not_seen_by_the_next_read(tmp_path):
    database = with_two_rows(tmp_path / DATABASE)
    with keeping_connections():
        with database.transaction(writing=True) as connection:
            connection.exec_driver_sql("INSERT INTO t VALUES (3)")
        with database.transaction() as connection:
            assert connection.exec_driver_sql("SELECT max(n) FROM t").scalar() == 2
