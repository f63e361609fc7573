"""One small plant, in many forms."""

# A file on one line is easier to compare with the next.
# ruff: noqa: E501

import io
import json

import openpyxl

NAMES = ["Säge", "Press", "Paint"]
F = [[0, 1200, 2.5], [7, 0, 0], [0, 30, 0]]
FLOW = ",Säge,Press,Paint\nSäge,0,1200,2.5\nPress,7,0,0\nPaint,0,30,0\n"
PAIRS = "Säge,Press,1200\nSäge,Paint,2.5\nPress,Säge,7\nPaint,Press,30\n"
D = [[0, 4, 9], [4, 0, 5], [9, 5, 0]]
DISTANCE = ",A,B,C\nA,0,4,9\nB,4,0,5\nC,9,5,0\n"


def codes(body):
    return [warning["code"] for warning in body.get("warnings", [])]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


FLOW_FORMS = {
    "clean": FLOW,
    "byte-order mark": FLOW.encode("utf-8-sig"),
    "utf-16 with tabs": FLOW.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": FLOW.encode("utf-16-le"),
    "windows code page": FLOW.encode("cp1252"),
    "decimal commas": FLOW.replace(",", ";").replace(".", ","),
    "thousands, point": FLOW.replace("1200", '"1,200"'),
    "thousands, comma": FLOW.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "thousands, space": FLOW.replace("1200", "1\u00a0200"),
    "thousands, apostrophe": FLOW.replace("1200", "1'200.00"),
    "declared delimiter": "sep=;\n" + FLOW.replace(",", ";"),
    "crlf": FLOW.replace("\n", "\r\n"),
    "cr": FLOW.replace("\n", "\r"),
    "titles": "Trips a week; plant 2,,,\nExported,2025\n\n" + FLOW,
    "note below": FLOW + "\nSource: the ERP\n",
    "empty rows and columns": (
        "\n,,,,,\n,,Säge,,Press,Paint\n,Säge,0,,1200,2.5\n,,,,,\n,Press,7,,0,0\n,Paint,0,,30,0,\n"
    ),
    "totals": (
        "From/To,Säge,Press,Paint,Total\nSäge,0,1200,2.5,1202.5\nPress,7,0,0,7\n"
        "Paint,0,30,0,30\nTOTAL,7,1230,2.5,1239.5\n"
    ),
    "totals in other words": (
        ",Säge,Press,Paint,Razem\nSäge,0,1200,2.5,1202.5\nPress,7,0,0,7\n"
        "Paint,0,30,0,30\nRazem,7,1230,2.5,1239.5\n"
    ),
    "blanks and dashes": ",Säge,Press,Paint\nSäge,-,1200,2.5\nPress,7,–\nPaint,,30,-\n",
    "spaces and case": ", SÄGE ,press,  Paint\nSäge, 0, 1200 ,2.5\n Press,7,0,0\nPaint ,0,30,0\n",
    "columns in another order": ",Paint,Säge,Press\nSäge,2.5,0,1200\nPress,0,7,0\nPaint,0,0,30\n",
    "header only": "Säge,Press,Paint\n0,1200,2.5\n7,0,0\n0,30,0\n",
    "row labels only": "Säge,0,1200,2.5\nPress,7,0,0\nPaint,0,30,0\n",
    "no corner cell": FLOW[1:],
    "list": (
        "From,To,Amount\nSäge,Press,1000\nsäge,Paint,2.5\nPress,Säge,7\n"
        "Paint,Press,30\nSäge,Press,200\nTotal,,1239.5\n"
    ),
    "list, reordered": (
        "Flows\nTrips per day;Part;To;From\n1200;x;Press;Säge\n"
        "2,5;y;Paint;Säge\n7;x;Säge;Press\n30;z;Press;Paint\n"
    ),
    "workbook": workbook(
        Sheet1=[
            ["Flows"],
            [],
            [None, *NAMES],
            *([name, *row] for name, row in zip(NAMES, F, strict=True)),
        ]
    ),
}

# These need more than one table's worth of looking, and each must come with a word of warning.
FLOWS_AMID_OTHER_THINGS = {
    "captions": ",,To,,\n,,Säge,Press,Paint\nFrom,Säge,0,1200,2.5\n,Press,7,0,0\n,Paint,0,30,0\n",
    "a column of notes": ",Säge,Press,Paint,Why\nSäge,0,1200,2.5,per week\nPress,7,0,0,\nPaint,0,30,0,estimate\n",
    "an empty column of notes": FLOW.replace("Paint\n", "Paint,Notes\n"),
    "marks on the diagonal": ",Säge,Press,Paint\nSäge,x,1200,2.5\nPress,7,X,0\nPaint,0,30,inf\n",
    "parameters above": "n,3\nhall,18,32\n" + FLOW,
    "areas below": FLOW + "\nName,Area\nSäge,4\nPress,9\n",
    "distances below": "Flows\n" + FLOW + "\nDistances\n" + DISTANCE,
    "distances beside": "".join(
        f"{left},,{right}\n"
        for left, right in zip(
            ("Distance" + DISTANCE).split(), ("Flow" + FLOW).split(), strict=True
        )
    ),
    "a column of areas": "Dept,Area (m2),Säge,Press,Paint\nSäge,9,0,1200,2.5\nPress,8,7,0,0\nPaint,7,0,30,0\n",
    "a count above a list": "4\nfrom,to,amount\n" + PAIRS,
    "numbered columns": FLOW.replace("Säge,Press,Paint", "1,2,3"),
    "size and names": "3\nSäge Press Paint\n0 1200 2.5\n7 0 0\n0 30 0\n",
    "prefixed headings": "DeptFrom,DeptTo,monthly_trips,metres\n" + PAIRS.replace("\n", ",9\n"),
    "semicolons in a note": "from,to,amount,note\n" + PAIRS.replace("\n", ",a;b\n"),
    "a list above another": "from,to,amount\n" + PAIRS + "\nname,x,y\nA,0,0\nB,4,1\n",
    "a unit cost": "from,to,trips,unit cost\nSäge,Press,600,2\nSäge,Paint,2.5,1\nPress,Säge,7,1\nPaint,Press,10,3\n",
}
FLOW_FORMS |= {
    "comments": "# made by hand, in May\n" + FLOW.replace("\nPress", "\n# checked\nPress"),
    "JSON records": json.dumps(
        [dict(zip(("src", "dst", "qty"), row.split(","), strict=True)) for row in PAIRS.split()]
    ),
    "JSON objects": json.dumps(
        {a: dict(zip(NAMES, row, strict=True)) for a, row in zip(NAMES, F, strict=True)}
    ),
}

MUG, TILE = ["Wheel", "Kiln", "Glaze", "Kiln"], ["Glaze", "Wheel"]
ROUTING_FORMS = {
    "steps in columns": "Part,Volume,Step 1,Step 2,Step 3,Step 4\nMug,40,Wheel,Kiln,Glaze,Kiln\nTile,2.5,Glaze,Wheel\n",
    "steps in another order": "Step 4,Step 3,Step 2,Step 1,Volume,Part\nKiln,Glaze,Kiln,Wheel,40,Mug\n,,Wheel,Glaze,2.5,Tile\n",
    "fenced, with a rule and wide digits": "```csv\nPart,Volume,Route\n-,-,-\nMug,４０,Wheel>Kiln>Glaze>Kiln\nTile,2.5,Glaze>Wheel\n```\n",
    "beside a kind of process": "Part,Volume,Route,Process type\nMug,40,Wheel>Kiln>Glaze>Kiln,batch\nTile,2.5,Glaze>Wheel,flow\n",
    "past the last heading": "Product,Demand,Route\nMug,40,Wheel,Kiln,Glaze,Kiln\nTile,2.5,Glaze,Wheel\n",
    "volume last, with times": "Part,Op 10,Op 10 time,Op 20,Op 30,Op 40,Annual qty\nMug,Wheel,3,Kiln,Glaze,Kiln,40\nTile,Glaze,4,Wheel,,,2.5\n",
    **{
        f"joined by {mark!r}": f"Part,Volume,Routing\nMug,40,{mark.join(MUG)}\nTile,2.5,{mark.join(TILE)}\n"
        for mark in ("-", " -> ", "→", ";", "|", " ")
    },
    "joined by commas": 'Part,Sequence,Volume\nMug,"Wheel, Kiln, Glaze, Kiln",40\nTile,"Glaze, Wheel",2.5\n',
    "a row a step": "Part no,Op,Work center,Qty\nMug,20,Kiln,40\nTile,10,Glaze,2.5\nMug,10,Wheel,40\nMug,100,Kiln,40\nMug,30,Glaze,40\nTile,20,Wheel,2.5\n",
    "a row a step, said once": "Part,Volume,Machine\nMug,40,Wheel\n,,Kiln\n,,Glaze\n,,Kiln\nTile,2.5,Glaze\n,,Wheel\n",
    "step numbers": 'Part,Wheel,Kiln,Glaze,Volume\nMug,1,"2,4",3,40\nTile,2,0,1,2.5\n',
    "JSON": json.dumps(
        [
            {"name": "Mug", "volume": 40, "steps": MUG},
            {"name": "Tile", "volume": 2.5, "steps": TILE},
        ]
    ),
}
ORDER_FORMS = {
    "lines": "OrderID,Line,SKU,Qty\n7,1,Nut,3\n8,1,Pin,1\n7,2,Bolt,1\n8,2,nut,9\n",
    "the order said once": "Order no,Item\n7,Nut\n,Bolt\n8,Pin\n,Nut\n",
    "a row an order": "order,items\n7,Nut;Bolt\n8,Pin;Nut\n",
}
REL_FORMS = {
    "whole": ",A,B,E\nA,-,a,X\nB,A,-,U\nE,X,U,-\n",
    "lower, trimmed": ",A,B\nB,A/1,\nE,X (2),U\n",
    "numbered columns": "Dept,1,2,3\nA,,A,X\nB,,,U\nE\n",
    "list": "Dept 1,Dept 2,Closeness,Reason\nA,B,A,flow\nA,E,X,noise\nB,E,U,\n",
}
RULE_TABLES = {
    "coordinates": "name,x,y,size\nA,0,1,9\nB,4,1,5\nC,9,1,5\nBay 4,9,3,2\n",
    "facilities": "Name,Size,Fixed,Current,Move cost,Forbidden\nPress,8,yes,A,,\nsäge,1,,B,30,C; Bay 4\nPaint,,C,Bay 4,2.5,\n",
    "separations": "a,b,min_distance,max_distance\nSäge,Paint,3,\nPress,Paint,,40\n",
    "aisles": "from x,from y,to x,to y,one way,length\n0,0,9,0,no,\n9,0,9,3,,6\n9,3,0,0,yes,\n",
    "settings": "Setting,Value\nMax moves,2\nX,-9\n",
}
