"""The image's health check: `python -m qapnet.service.replica.health`.

It cannot see the options of `qapnet serve`, so it looks where that is listening.
"""

import http.client
import os
import sys
from collections.abc import Iterator
from contextlib import closing, suppress

import psutil

TIMEOUT_S = 4
LOOPBACK = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def addresses(process: psutil.Process) -> Iterator[tuple[str, int]]:
    """Where this process listens, if it is `qapnet serve`."""
    with suppress(psutil.Error):
        words = [os.path.basename(word) for word in process.cmdline()]
        if {"qapnet", "serve"} <= set(words):
            for each in process.net_connections("tcp"):
                if each.status == psutil.CONN_LISTEN and each.laddr:
                    yield LOOPBACK.get(each.laddr.ip, each.laddr.ip), each.laddr.port


def is_ready(host: str, port: int) -> bool:
    with (
        suppress(OSError, http.client.HTTPException),
        closing(http.client.HTTPConnection(host, port, timeout=TIMEOUT_S)) as connection,
    ):
        connection.request("GET", os.environ.get("SCRIPT_NAME", "") + "/readyz")
        return connection.getresponse().status == 200
    return False


if __name__ == "__main__":
    found = {address for process in psutil.process_iter() for address in addresses(process)}
    if not (found and all(is_ready(*address) for address in found)):
        sys.exit("qapnet is not ready." if found else "qapnet is not listening.")
