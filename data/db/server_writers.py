"""What a writer on PostgreSQL does about a link that fails: its own at commit, or that of the writer it waits for."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import sqlalchemy as sa

from schemas.errors import Unavailable
from schemas.wording.text import Text

# These times are Pilebook's own choice.
SILENCE_S: float = 60
"""How long the server keeps a writer from which it hears nothing between statements."""
STALL_S: float = 300
"""How long one statement may be on its way to the server while another writer waits."""
INQUIRY_S: float = 20
"""How long a writer whose link was lost at commit tries to learn the outcome."""
_SIGNS_PER_SILENCE = 6
_TELL_AFTER_S = 5
_POLL_S = 0.05
_STOP = "stop_signs_of_life"

_LIMIT_SILENCE = sa.text(
    "SELECT set_config('idle_in_transaction_session_timeout', :ms, true), set_config('tcp_keepalives_idle', '30', true),"
    " set_config('tcp_keepalives_interval', '10', true), set_config('tcp_keepalives_count', '3', true)"
)
_TRY_LOCK = sa.text("SELECT pg_try_advisory_xact_lock(hashtext('pilebook'), :lock)")
_END_STALLED_HOLDER = sa.text(
    "SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)"
    " WHERE locktype = 'advisory' AND granted AND datname = current_database()"
    " AND classid = CAST(hashtext('pilebook') AS oid) AND objid = CAST(:lock AS oid) AND objsubid = 2"
    " AND state = 'active' AND wait_event_type = 'Client' AND pg_has_role(usesysid, 'USAGE')"
    " AND state_change < clock_timestamp() - make_interval(secs => :seconds)"
)
_END_ABANDONED = sa.text(
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
    " WHERE pid = :pid AND CAST(backend_xid AS text) = :xid AND wait_event_type = 'Client'"
)
_WAITING = Text("Waiting for another save to finish…", "正在等待另一项保存完成……")


def _take_lock(connection: sa.Connection, lock: int, *, patience_s: float) -> None:
    """Wait for the writers' lock. The server cannot time out a holder that fell silent inside a statement, so this ends it."""
    start, checked_s, told = time.monotonic(), 0.0, False
    while not connection.scalar(_TRY_LOCK, {"lock": lock}):
        waited_s = time.monotonic() - start
        if waited_s > patience_s:
            text = Text(
                "Someone else has been saving for all of the {n:g} minutes that this waited, so nothing was changed. "
                "Try again when their import has finished.",
                "已等待 {n:g} 分钟，他人的保存仍未结束，本次未作任何改动。请待其导入完成后再试。",
            )
            raise Unavailable(text.format(n=round(patience_s / 60, 2)))
        if waited_s > _TELL_AFTER_S and not told:
            logging.getLogger("pilebook").warning("%s %s", _WAITING.zh, _WAITING.en)
            told = True
        if waited_s > checked_s + 1:
            checked_s = waited_s
            connection.exec_driver_sql("SELECT pg_stat_clear_snapshot()")
            connection.execute(_END_STALLED_HOLDER, {"lock": lock, "seconds": STALL_S})
        time.sleep(_POLL_S)


@contextmanager
def turn_to_write(connection: sa.Connection, lock: int, *, patience_s: float) -> Iterator[None]:
    """Hold the lock of this number. The server takes it from a writer that falls silent, so a thread gives signs of life."""
    connection.execute(_LIMIT_SILENCE, {"ms": str(round(SILENCE_S * 1000))})
    _take_lock(connection, lock, patience_s=patience_s)
    driver: Any = connection.connection.driver_connection
    done = threading.Event()

    def give_signs() -> None:
        # The writer meets a lost link itself, at its next statement.
        with suppress(connection.dialect.loaded_dbapi.Error):
            while not done.wait(SILENCE_S / _SIGNS_PER_SILENCE):
                # psycopg lets threads share a connection. An empty statement cannot fail, and so spoil the transaction.
                driver.execute("", prepare=False)

    def stop() -> None:
        done.set()
        thread.join()

    (thread := threading.Thread(target=give_signs, daemon=True)).start()
    connection.info[_STOP] = stop
    try:
        yield
    finally:
        stop()


def _has_landed(engine: sa.Engine, *, pid: int, xid: int, proof: Callable[[sa.Connection], bool] | None) -> bool | None:
    """Whether a transaction was committed, as a new connection finds it. None if that cannot be learnt."""
    deadline = time.monotonic() + INQUIRY_S
    while True:
        with suppress(sa.exc.DBAPIError), engine.connect() as connection:
            status = connection.scalar(sa.text("SELECT txid_status(:xid)"), {"xid": xid})
            if status in ("committed", "aborted"):
                # After a crash, the server may have given the number to another transaction.
                return status == "committed" and (proof is None or proof(connection))
            # A COMMIT may still be on its way. Only ending the session settles it.
            connection.execute(_END_ABANDONED, {"pid": pid, "xid": str(xid % 2**32)})
        if time.monotonic() > deadline:
            return None
        time.sleep(5 * _POLL_S)


def commit(connection: sa.Connection, proof: Callable[[sa.Connection], bool] | None) -> bool:
    """Commit within `turn_to_write`. True if it landed, and False if that is not known. One that did not raises the driver's error.

    `proof` says whether a connection sees what the transaction wrote.
    """
    connection.info.pop(_STOP)()
    pid, xid = connection.exec_driver_sql("SELECT pg_backend_pid(), txid_current()").one()
    try:
        connection.commit()
    except sa.exc.DBAPIError as error:
        if not error.connection_invalidated:
            raise
        landed = _has_landed(connection.engine, pid=pid, xid=xid, proof=proof)
        if landed is False:
            raise
        return bool(landed)
    return True
