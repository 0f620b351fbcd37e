"""A link on loopback to the test's own PostgreSQL server, which fails when it is told to."""

import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class Link:
    """A proxy. `url` reaches the database through it."""

    def __init__(self, url):
        parts = urlsplit(url)
        self._server = parts.hostname, parts.port
        self._listener = socket.create_server(("127.0.0.1", 0))
        place = f"{parts.netloc.rpartition('@')[0]}@127.0.0.1:{self._listener.getsockname()[1]}"
        self.url = f"postgresql://{place}{parts.path}?sslmode=disable&gssencmode=disable"
        self._sockets, self._marker, self._is_down = [], None, False
        self.failed = threading.Event()
        threading.Thread(target=self._accept, daemon=True).start()

    def fail(self, marker, how, *, stay_down=False):
        """Fail once, when a client sends `marker`.

        `how` is "before" or "after" the server gets it, "unnoticed" for before it with the server's end left open, or
        "silent" for passing it on and then nothing more, with both ends left open.
        """
        self._marker, self._how, self._stay_down = marker, how, stay_down

    def mend(self):
        self._is_down = False

    def close(self):
        _hang_up(self._listener, *self._sockets)
        for each in (self._listener, *self._sockets):
            each.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client = self._listener.accept()[0]
                if self._is_down:
                    client.close()
                    continue
                server, muted = socket.create_connection(self._server), threading.Event()
                self._sockets += client, server
                for each in (client, server):
                    each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                for relay in (self._to_server, self._to_client):
                    threading.Thread(target=relay, args=(client, server, muted), daemon=True).start()

    def _to_server(self, client, server, muted):
        with suppress(OSError):
            while sent := client.recv(2**16):
                if self._marker and self._marker in sent:
                    self._marker, self._is_down = None, self._stay_down
                    if self._how != "silent":
                        muted.set()
                    if self._how in ("after", "silent"):
                        server.sendall(sent)
                    _hang_up(*{"before": (server, client), "unnoticed": (client,)}.get(self._how, ()))
                    self.failed.set()
                    return
                server.sendall(sent)
        _hang_up(server)

    def _to_client(self, client, server, muted):
        with suppress(OSError):
            while (answer := server.recv(2**16)) and not muted.is_set():
                client.sendall(answer)
        _hang_up(client)


def _hang_up(*sockets):
    for each in sockets:
        with suppress(OSError):
            each.shutdown(socket.SHUT_RDWR)
