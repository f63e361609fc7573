"""The time and the memory that /import takes for long lists."""

import io
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import Any

import ezdxf
import openpyxl
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from benchmarks.report import markdown
from benchmarks.servers import Server, replica

ITEMS = 15_000
BAYS = "name,x,y\n" + "".join(f"Bay {k},{k % 120},{k // 120}\n" for k in range(ITEMS + 1))
HEADINGS = {"orders": ["order", "line", "item"], "routings": ["part", "step", "machine"]}
TOURS: dict[str, Any] = {"depot": "Dock", "depot_at": "Bay 0", "order_cost": "tour"}
BLOCKS = {"flow": b"from,to,amount\nSaw,Mill,5\n", "blocks": b"name,area\nSaw,20\nMill,30\n"}
CASES = [("orders", "CSV", 1_000_000), ("routings", "CSV", 200_000), ("orders", ".xlsx", 200_000)]


def rows(role: str, lines: int) -> Iterator[Sequence[object]]:
    random = Random(0)
    yield HEADINGS[role]
    yield from ([f"N{k // 4}", k % 4 + 1, f"S{random.randrange(ITEMS)}"] for k in range(lines))


def table(role: str, kind: str, lines: int) -> bytes:
    if kind == "CSV":
        return "\n".join(",".join(map(str, row)) for row in rows(role, lines)).encode()
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows(role, lines):
        sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def drawing(lines: int) -> bytes:
    """A hall with a thousand machines, each an outline of loose lines with details on it."""
    document, random = ezdxf.new(units=6), Random(0)  # type: ignore[attr-defined]
    space = document.modelspace()
    machines = [(2 + k % 50 * 3.9, 2 + k // 50 * 4.8, 1.5, 1.2) for k in range(1000)]
    for x, y, width, height in [(0, 0, 200, 100), *machines]:
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]
        for ends in pairwise(corners):
            space.add_line(*ends)
    for x, y, *_ in machines * (lines // 1000 - 4):
        start, end = ((x + random.random(), y + random.random()) for _ in range(2))
        space.add_line(start, end, dxfattribs={"layer": "DETAILS"})
    document.write(text := io.StringIO())
    return text.getvalue().encode()


def peak_mib(server: Server) -> int:
    """Of its largest process so far. A child that has grown is replaced once it has answered."""
    peaks = [0]
    for process in server.processes():
        with suppress(OSError):
            status = Path(f"/proc/{process.pid}/status").read_text()
            peaks += map(int, re.findall(r"VmHWM:\s*(\d+)", status))
    return max(peaks) // 1024


def imported(role: str, data: bytes) -> list[object]:
    parts = {role: data} | (BLOCKS if role == "floor" else {"coordinates": BAYS.encode()})
    form = {part: FileStorage(io.BytesIO(data), part) for part, data in parts.items()}
    boundary, body = encode_multipart(form | (TOURS if role == "orders" else {}))
    headers = {"Content-Type": f"multipart/form-data; boundary={boundary}"}
    with replica() as server, ThreadPoolExecutor() as pool:
        posted, peak = pool.submit(server.request, "POST", "/import", body, headers), 0
        while not wait([posted], 0.02).done:
            peak = max(peak, peak_mib(server))
    assert posted.result().status == 200
    return [f"{posted.result().seconds:.1f}", peak]


if __name__ == "__main__":
    results = [
        [f"{role}, {kind}", f"{lines:,}", *imported(role, table(role, kind, lines))]
        for role, kind, lines in CASES
    ]
    results.append(["floor, DXF", "100,000", *imported("floor", drawing(100_000))])
    print(markdown(["table", "lines", "seconds", "peak of its process, MiB"], results))
