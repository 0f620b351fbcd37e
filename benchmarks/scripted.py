"""A visitor without a browser, who speaks Streamlit's WebSocket as its pages do."""

import sys
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

from benchmarks.pages import check_drawn


class Visitor:
    """One open tab. Like a browser, it tells the server which large messages it has already.

    `arrivals` has each piece of HTML that the last click brought, after the seconds that it took to come.
    """

    def __init__(self, connection: ClientConnection) -> None:
        self._connection = connection
        self._hashes: set[str] = set()
        self.arrivals: list[tuple[float, str]] = []

    async def click(self, page: str, site: str) -> float:
        """Follows the sidebar's link to a page, and returns the seconds until the last of it has arrived."""
        request = BackMsg()
        request.rerun_script.page_name = page
        request.rerun_script.query_string = f"site={site}"
        request.rerun_script.cached_message_hashes.extend(self._hashes)
        start, self.arrivals = time.perf_counter(), []
        await self._connection.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(await self._connection.recv(decode=False))
            self.arrivals.append((time.perf_counter() - start, message.delta.new_element.html.body))
            if message.metadata.cacheable:
                self._hashes.add(message.hash)
            if message.HasField("page_not_found"):
                sys.exit(f"There is no page “{page}”.")
            if message.HasField("script_finished") and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                break
        seconds, text = time.perf_counter() - start, "".join(html for _, html in self.arrivals)
        # The sidebar has one title, and the page another.
        if text.count("<h1>") < 2:
            sys.exit(f"/{page} of site {site} has no title: {text[-300:]}")
        check_drawn(f"/{page} of site {site}", text)
        return seconds


@asynccontextmanager
async def visiting(address: str) -> AsyncIterator[Visitor]:
    """A new visitor to the server at `address`."""
    url = f"{address.replace('http', 'ws', 1)}/_stcore/stream"
    async with connect(url, subprotocols=["streamlit"], max_size=None, ping_interval=None, proxy=None) as connection:  # type: ignore[list-item]
        yield Visitor(connection)
