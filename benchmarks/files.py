"""How long /import takes for long lists."""

import gc
import io
import time
from collections.abc import Sequence
from random import Random

import openpyxl

from benchmarks.report import markdown
from service.app import create_app

ITEMS = 1500
BAYS = "name,x,y\n" + "".join(f"Bay {k},{k % 40},{k // 40}\n" for k in range(ITEMS))
HEADINGS = {"orders": ["order", "line", "item"], "routings": ["part", "step", "machine"]}


def table(role: str, lines: int, kind: str) -> bytes:
    random = Random(0)
    rows: list[Sequence[object]] = [HEADINGS[role]]
    rows += ([k // 4, k % 4, f"S{random.randrange(ITEMS)}"] for k in range(lines))
    if kind == "CSV":
        return "\n".join(",".join(map(str, row)) for row in rows).encode()
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


if __name__ == "__main__":
    client, results = create_app().test_client(), []
    gc.freeze()  # as the server does
    for role, kind in (("orders", "CSV"), ("routings", "CSV"), ("orders", ".xlsx")):
        results.append(row := [f"{role}, {kind}"])
        for lines in (50_000, 200_000):
            parts = {role: table(role, lines, kind), "coordinates": BAYS.encode()}
            form = {part: (io.BytesIO(data), part) for part, data in parts.items()}
            began = time.perf_counter()
            assert client.post("/import", data=form).status_code == 200
            row.append(f"{time.perf_counter() - began:.1f} s")
    print(markdown(["table", "50,000 lines", "200,000 lines"], results))
