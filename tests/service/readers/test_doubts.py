"""Where another reading would change the layout, a table is refused with the option for each."""

# A case on one line is easier to compare with the next.
# ruff: noqa: E501

import io

import openpyxl
import pytest
from openpyxl.worksheet.filters import AutoFilter
from openpyxl.worksheet.table import Table

from tests.service.readers.samples import workbook

FLOW = "from,to,amount\nSaw,Mill,6\nMill,Pack,4\n"
BAYS = "name,x,y\nA,0,0\nB,1,0\nC,3,0\nD,7,0\nE,9,0\n"
ORDERS = "order,item\n1,Nut\n1,Pin\n2,Pin\n"
ROUTES = "part,volume,route\n"
TOURS = {"flow": [], "orders": ORDERS, "order_cost": "tour", "depot": "Dock"}
THREE = "Saw,Mill,6\nMill,Pack,4\nPack,Saw,1\n"


def rows(text):
    return [[int(k) if k.isdecimal() else k for k in line.split(",")] for line in text.splitlines()]


def book(**sheets):
    tables = {"Flow": FLOW, "Locations": BAYS} | sheets
    return {"flow": [], "coordinates": [], "problem": workbook(**{k: rows(v) for k, v in tables.items()})}  # fmt: skip


def hiding(how):
    workbook = openpyxl.Workbook()
    sheet = workbook.active
    for row in rows(FLOW + "Pack,Saw,9\n"):
        sheet.append(row)
    sheet.row_dimensions[4].hidden = True
    sheet.row_dimensions[4].outline_level = int("group" in how)
    chosen = AutoFilter(ref="A1:C4")
    chosen.add_filter_column(0, ["Saw", "Mill"])
    if "table" in how:
        sheet.add_table(Table(displayName="Moves", ref="A1:C4", autoFilter=chosen))
    elif "filter" in how:
        sheet.auto_filter = chosen
    workbook.save(data := io.BytesIO())
    return data.getvalue()


def routed(text):
    return {"flow": [], "routings": text}


def listed(heading, *copies):
    return f"{heading},from,to,amount\n" + "".join(f"{k},{row}\n" for k in copies for row in THREE.split())  # fmt: skip


# The files, words of the refusal, the option of one reading, and what the request then has.
DOUBTS = {
    "volumes": (routed("part,Usage,route\nP,900,Saw>Mill\nQ,5,Mill>Pack\n"), "B1", "column routings.volume=Usage", {"routings": [{"name": "P", "volume": 900, "steps": ["Saw", "Mill"]}, {"name": "Q", "volume": 5, "steps": ["Mill", "Pack"]}]}),
    "volumes with a unit": (routed("part,Usage,route\nP,900 pcs,Saw>Mill\n"), "'Usage'", "column routings.volume=", {"routings": [{"name": "P", "volume": 1, "steps": ["Saw", "Mill"]}]}),
    "volumes beside step numbers": (routed("part,Saw,Mill,Usage\nP,1,2,3\nQ,2,1,7\n"), "'Usage'", "column routings.volume=Usage", {"facilities": ["Saw", "Mill"]}),
    "a batch, or the volume": (routed("part,Batch qty,Usage,route\nP,9,700,Saw>Mill\n"), "'Batch qty' and 'Usage'", "column routings.volume=Usage", {"routings": [{"name": "P", "volume": 700, "steps": ["Saw", "Mill"]}]}),
    "two exact headings": (routed("part,demand,quantity,route\nP,5,7,A>B\n"), "'demand' and 'quantity'", "column routings.volume=quantity", {"routings": [{"name": "P", "volume": 7, "steps": ["A", "B"]}]}),
    "two loose headings": ({"orders": "Sales Order,Work Order,Item\n1,7,Saw\n1,8,Mill\n2,8,Saw\n"}, "unclear", "column orders.order=Work Order", {"orders": [{"items": ["Saw"]}, {"items": ["Mill", "Saw"]}]}),
    "a date as the order": ({"orders": "Order date,Item\n3 May,Saw\n3 May,Mill\n"}, "'Order date' may be", "column orders.order=Order date", {"orders": [{"items": ["Saw", "Mill"]}]}),
    "steps under another heading": (routed("part,volume,AVO,machine\nP,1,20,Mill\nP,1,10,Saw\n"), "'AVO' may be the step", "column routings.step=AVO", {"facilities": ["Saw", "Mill"]}),
    "how often a basket is ordered": ({"orders": "items,Per week\nSaw;Mill,40\n"}, "'Per week'", "column orders.count=Per week", {"orders": [{"items": ["Saw", "Mill"], "count": 40}]}),
    "a distance as the only numbers": ({"flow": "from,to,distance\nSaw,Mill,6\n"}, "'distance' may be", "column flow.amount=distance", {"F": [[0, 6], [0, 0]]}),
    "a row's whole cost": ({"flow": "from,to,trips,transport cost\nSaw,Mill,6,120\n"}, "'transport cost' may be", "column flow.unit_cost=", {"F": [[0, 6], [0, 0]]}),
    "pins": ({"facilities": "name,current,Monument\nSaw,A,x\nMill,B,\nPack,C,\n"}, "'Monument'", "column facilities.fixed=Monument", {"fixed": [{"facility": "Saw", "location": "A"}]}),
    "pins in words": ({"facilities": "name,current,Status\nSaw,A,fixed\nMill,B,movable\nPack,C,movable\n"}, "'Status'", "column facilities.fixed=", {"fixed": None}),
    "places": ({"facilities": "name,Must be in\nSaw,D\n"}, "'Must be in'", "column facilities.fixed=Must be in", {"fixed": [{"facility": "Saw", "location": "D"}]}),
    "move costs": ({"facilities": "name,current,Rigging cost\nSaw,A,5\nMill,B,70\nPack,C,0\n"}, "'Rigging cost'", "column facilities.move_cost=Rigging cost", {"move_costs": [5, 70, 0]}),
    "copies": ({"facilities": "name,Qty\nSaw,2\nMill,1\nPack,1\n"}, "'Qty'", "column facilities.count=Qty", {"facilities": ["Saw 1", "Saw 2", "Mill", "Pack"]}),
    "a count of something else": ({"facilities": "name,Count of staff\nSaw,2\nMill,1\nPack,1\n"}, "may be the count", "column facilities.count=", {"facilities": ["Saw", "Mill", "Pack"]}),
    "sizes of facilities": ({"facilities": "name,Footprint\nSaw,9\nMill,2\nPack,2\n", "coordinates": "name,x,y,size\nA,0,0,2\nB,1,0,2\nC,3,0,9\n"}, "'Footprint'", "column facilities.size=Footprint", {"facility_sizes": [9, 2, 2]}),
    "sizes of locations": ({"facilities": "name,size\nSaw,9\nMill,2\nPack,2\n", "coordinates": "name,x,y,Space\nA,0,0,2\nB,1,0,2\nC,3,0,9\n"}, "'Space'", "column coordinates.size=Space", {"location_sizes": [2, 2, 9]}),
    "a missing size": ({"facilities": "name,size\nSaw,9\nMill,\nPack,2\n", "coordinates": "name,x,y,capacity\nA,0,0,9\nB,1,0,9\n"}, "B3", "assume blank-is-zero", {"facility_sizes": [9, 0, 2]}),
    "a capacity in tonnes": ({"coordinates": "name,x,y,Capacity (t)\nA,0,0,2\nB,1,0,2\nC,3,0,1\n"}, "'Capacity (t)'", "column coordinates.capacity=", {"location_capacities": None}),
    "a capacity that holds all": ({"coordinates": "name,x,y,capacity\nA,0,0,500\nB,1,0,500\nC,3,0,500\n"}, "D1", "column coordinates.capacity=capacity", {"location_capacities": [500] * 3}),
    "storeys": ({"coordinates": "name,x,y,Floor\nA,0,0,0\nB,0,0,4\nC,3,0,0\n"}, "'Floor'", "column coordinates.z=Floor", {"coordinates": [[0, 0, 0], [0, 0, 4], [3, 0, 0]]}),
    "one-way aisles": ({"aisles": "x1,y1,x2,y2,Directed\n0,0,9,0,no\n0,0,0,1,no\n9,0,0,1,yes\n"}, "'Directed'", "column aisles.one_way=Directed", {"aisles": [{"from": [0, 0], "to": [9, 0]}, {"from": [0, 0], "to": [0, 1]}, {"from": [9, 0], "to": [0, 1], "one_way": True}]}),
    "the other limit": ({"separations": "a,b,min,Limit\nSaw,Pack,1,5\n"}, "'Limit'", "column separations.max_distance=Limit", {"separations": [{"a": "Saw", "b": "Pack", "min_distance": 1, "max_distance": 5}]}),
    "clearances": ({"coordinates": [], "floor": "9x9", "blocks": "name,area,Safety gap\nSaw,4,1\nMill,4,0\nPack,4,0\n"}, "'Safety gap'", "column blocks.clearance=", {"blocks": [{"name": k, "area": 4} for k in ("Saw", "Mill", "Pack")]}),
    "the pick sequence": (TOURS | {"coordinates": "slot,x,y,Sort\nDock,0,0,0\nA,1,0,30\nB,2,0,10\n"}, "'Sort'", "column coordinates.pick_sequence=Sort", {"pick_sequence": [0, 30, 10]}),
    "today's products": (TOURS | {"coordinates": "slot,x,y,Holds\nDock,0,0,\nA,1,0,Pin\nB,2,0,Nut\n"}, "'Holds'", "column coordinates.product=Holds", {"current_permutation": ["B", "A", "Dock"]}),
    "punctuation": ({"flow": FLOW + "Saw.,Pack,2\n"}, "A4", "assume same-names", {"facilities": ["Saw", "Mill", "Pack"]}),
    "zeros and accents": ({"flow": "from,to,amount\nSäge 01,Mill,1\nSage 1,Mill,2\n"}, "'Säge 01'", "assume different-names", {"facilities": ["Säge 01", "Mill", "Sage 1"]}),
    "times in a route": (routed(ROUTES + "P,1,Saw (3)>Mill (2)\nQ,1,Mill (4)>Saw (1)\n"), "brackets", "assume same-names", {"facilities": ["Saw", "Mill"]}),
    "a slip": ({"flow": FLOW + "Pakc,Saw,2\n", "facilities": "name\nSaw\nMill\nPack\n"}, "'Pakc' is not listed", "assume different-names", {"facilities": ["Saw", "Mill", "Pack", "Pakc"]}),
    "ids beside names": ({"flow": "from,to,amount\n11,12,5\n", "facilities": "name,fixed\nSaw,A\nMill,\n"}, "none of its names", "assume different-names", {"facilities": ["11", "12", "Saw", "Mill"]}),
    "a code page": ({"flow": "from,to,amount\nЦех,ОТК,5\n".encode("cp1251"), "facilities": "name,fixed\nЦех,A\n"}, "encoding", "encoding cp1251", {"facilities": ["Цех", "ОТК"]}),
    "years": ({"flow": listed("Period", 2031, 2032)}, "more than one 'Period'", "where Period=2032", {"F": [[0, 6, 0], [0, 0, 4], [1, 0, 0]]}),
    "cases": ({"flow": listed("Case", "low", "high")}, "A5", "assume add-rows", {"F": [[0, 12, 0], [0, 0, 8], [2, 0, 0]]}),
    "alternative routes": (routed("part,Variant,volume,route\nP,a,5,Saw>Mill\nP,b,5,Saw>Pack\n"), "'Variant'", "where Variant=b", {"facilities": ["Saw", "Pack"]}),
    "a blank amount": ({"flow": FLOW + "Pack,Saw,\n"}, "C4", "assume blank-is-zero", {"F": [[0, 6, 0], [0, 0, 4], [0, 0, 0]]}),
    "a blank unit cost": ({"flow": "from,to,trips,unit cost\nA,B,1,0.02\nB,C,1,0.03\nC,A,5,\n"}, "D4", "assume blank-is-one", {"F": [[0, 0.02, 0], [0, 0, 0.03], [5, 0, 0]]}),
    "a pair with no unit cost": ({"flow": "from,to,amount\n" + THREE, "unit_costs": "from,to,cost\nSaw,Mill,2\nMill,Pack,3\n"}, "'Pack' to 'Saw'", "assume blank-is-one", {"unit_costs": [[1, 2, 1], [2, 1, 3], [1, 3, 1]]}),
    "a line with no order": ({"orders": "order,item\n1,Saw\n1,Mill\n,Pack\n"}, "A4", "assume blank-is-above", {"orders": [{"items": ["Saw", "Mill", "Pack"]}]}),
    "where on a pivot table": ({"flow": "Year,from,to,amount\n2031,A,B,1\n,B,C,2\n2032,A,B,7\n", "where": "Year=2031"}, "A3", "assume blank-is-above", {"F": [[0, 1, 0], [0, 0, 2], [0, 0, 0]]}),
    "thousands": ({"flow": "from,to,amount\nA,B,1.200\nB,A,850\n"}, "C2", "decimal ,", {"F": [[0, 1200], [850, 0]]}),
    "rows hidden by hand": ({"flow": hiding("")}, "hidden: 4", "assume read-hidden", {"F": [[0, 6, 0], [0, 0, 4], [9, 0, 0]]}),
    "a filter on a group": ({"flow": hiding("filter, group")}, "hidden: 4", "assume skip-hidden", {"F": [[0, 6, 0], [0, 0, 4], [0, 0, 0]]}),
    "numbers as labels": ({"flow": ",101,340\n101,,5\n340,7,\n"}, "A1", "assume labels", {"F": [[0, 5], [7, 0]]}),
    "other labels": ({"flow": ",Fräse,Hobel,Presse\nSaw,0,1,2\nMill,3,0,4\nPack,5,6,0\n"}, "B1", "assume same-order", {"facilities": ["Saw", "Mill", "Pack"]}),
    "a column beside a chart": ({"flow": ",Saw,Mill,Pack,Staff\nSaw,0,1,0,3\nMill,2,0,4,2\nPack,0,0,0,8\n"}, "E1", "assume one-sided", {"facilities": ["Saw", "Mill", "Pack", "Staff"]}),
    "rows in no order": ({"coordinates": [], "floor": "9x9", "blocks": "area\n4\n5\n6\n"}, "no column of names", "assume same-order", {"blocks": [{"name": "Saw", "area": 4}, {"name": "Mill", "area": 5}, {"name": "Pack", "area": 6}]}),
    "a name of two words": (routed(ROUTES + "P,1,Saw Paint Shop Mill\nQ,1,Mill Paint Shop Saw\n"), "'Shop'", "assume routes-as-split", {"facilities": ["Saw", "Paint", "Shop", "Mill"]}),
    "another mark in one route": (routed(ROUTES + "P,1,Saw>Mill\nQ,1,Mill - Saw\n"), "C3", "assume routes-as-split", {"facilities": ["Saw", "Mill", "Mill - Saw"]}),
    "rules on any sheet": (book(Machines="name,fixed\nSaw,B\n"), "--facilities", "assume skip-sheets", {"fixed": None}),
    "a role's sheet under other headings": (book(Separations="Von,Bis,Abstand\nSaw,Pack,3\n"), "--column", "assume skip-sheets", {"separations": None}),
    "a .sln for other tables": ({"solution": "3 99\n1 2 3\n"}, "no names", "assume same-order", {"current_permutation": [0, 1, 2]}),
}  # fmt: skip


@pytest.mark.parametrize("case", DOUBTS)
def test_a_doubt_is_refused_and_its_option_settles_it(upload, case):
    files, words, option, expected = DOUBTS[case]
    parts = {"flow": FLOW, "coordinates": BAYS} | files
    refusal, (part, value) = upload(**parts).json, option.split(" ", 1)
    assert words in refusal.get("detail", ""), refusal
    assert (part, value) in [(each["part"], each["value"]) for each in refusal["readings"]]
    assert f"--{part} " in refusal["detail"]
    body = upload(**parts, **{part: value}).json
    assert {name: body.get(name) for name in expected} == expected, body


# The files, and the same without what cannot change the layout.
HARMLESS = {
    "order lines": ({"orders": "Order,Date,Line,Item,Description,Qty,Unit price,Gift\n1,2031-05-03,1,Saw,a blade,3,9.50,yes\n1,2031-05-03,2,Mill,a cutter,1,12.00,no\n"}, {"orders": "order,item\n1,Saw\n1,Mill\n"}),
    "a log of moves": ({"flow": listed("Date", "2031-05-03", "2031-05-04")}, {"flow": "from,to,amount\n" + 2 * THREE}),
    "flows by part": ({"flow": listed("Part", "Hinge", "Latch")}, {"flow": "from,to,amount\n" + 2 * THREE}),
    "routings": (routed("No,Part,Description,Annual qty,Unit price,Route\n1,P,a shaft,40,2.5,Saw>Mill\n"), routed(ROUTES + "P,40,Saw>Mill\n")),
    "routings without volumes": (routed("Part,Description,Released,Setup time,Route\nP,a shaft,2031-05-03,15,Saw>Mill\n"), routed("part,route\nP,Saw>Mill\n")),
    "facilities": ({"facilities": "name,Maker,Built,Power (kW),Notes,current\nSaw,Acme,1998,4,old,A\nMill,Acme,2011,7,,B\nPack,Bolt,2020,1,,C\n"}, {"facilities": "name,current\nSaw,A\nMill,B\nPack,C\n"}),
    "similar names that are both listed": ({"flow": "from,to,amount\nC+,C-,5\n", "facilities": "name\nC+\nC-\n"}, {"flow": ",C+,C-\nC+,0,5\nC-,0,0\n"}),
    "a folded group": ({"flow": hiding("group")}, {"flow": FLOW + "Pack,Saw,9\n"}),
    "a filter": ({"flow": hiding("filter")}, {}),
    "a table's filter": ({"flow": hiding("table")}, {}),
    "an exit": ({"flow": ",Saw,Mill,Pack\nSaw,0,6,0\nMill,0,0,4\n"}, {}),
    "short forms": ({"flow": ",S,Ml,Pk\nSaw,0,6,0\nMill,0,0,4\nPack,0,0,0\n"}, {}),
    "three decimals beside a price": ({"flow": "from,to,amount,price\nA,B,1.250,0.5\n"}, {"flow": "from,to,amount\nA,B,1.25\n"}),
    "costs in dollars": ({"facilities": 'name,current,move cost\nSaw,A,"$1,350.00"\nMill,B,$20.00\nPack,C,$0.00\n'}, {"facilities": "name,current,move cost\nSaw,A,1350\nMill,B,20\nPack,C,0\n"}),
    "other sheets": (book(Staff="name,born\nAnn,1980\nBo,1990\n", Power="machine,kW\nSaw,4\nMill,7\n"), {}),
    "a filter on an order's first item": ({"orders": "order,item,kept\n1,Saw,no\n,Mill,yes\n2,Saw,no\n,Pack,yes\n", "where": "kept=yes"}, {"orders": "order,item\n1,Mill\n2,Pack\n"}),
}  # fmt: skip


@pytest.mark.parametrize("case", HARMLESS)
def test_what_cannot_change_the_layout_goes_through(upload, case):
    bodies = [upload(**{"flow": FLOW, "coordinates": BAYS} | each).json for each in HARMLESS[case]]
    for each in bodies:
        assert "detail" not in each, each["detail"]
        each.pop("warnings", None)
    assert bodies[0] == bodies[1]


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"flow": "from,to,amount\nSaw,Mill,$1350\n"}, "C2: '$1350' is not a number; write it without '$'"),
        ({"flow": ",Saw,Mill\nSaw,$0,$1350\nMill,$5,$0\n"}, "B2: '$0' is not a number; write it without '$'"),
        ({"flow": "from,to,amount\nSaw,Mill,12 kg\n"}, "C2: '12 kg' is not a number; write it without 'kg'"),
        ({"coordinates": [], "floor": "9x9", "blocks": "name,width,height\nSaw,inf,2\n"}, "B2: 'inf' is not a number; give a finite one"),
        ({"orders": "order,item\n1.23457E+11,Saw\n"}, "A2: a spreadsheet has rounded"),
        ({"orders": workbook(S=[["order", "item"], [1, 4.01234567890123e17]])}, "B2: a spreadsheet has rounded"),
        ({"settings": "Maximum number of moves,2\n"}, "A1: 'Maximum number of moves' is no setting; write 'max moves'"),
        ({"flow": 9 * FLOW + "Saw\0,Mill,1\n"}, "line 28: it holds a NUL"),
        ({"assume": "same-name"}, "the nearest is 'same-names'"),
        ({"assume": ["labels", "no-labels"]}, "not both"),
        ({"flow": THREE + "Saw,Pack,2\n"}, "--column flow.FIELD=LETTER"),
        ({"flow": "Z,Do,Kus\n" + THREE}, "--column flow.FIELD=HEADING"),
        ({"orders": "7,Saw\n7,Mill\n"}, "--column orders.FIELD="),
        (routed("Mug,40,Saw,Mill\nTile,2,Mill,Saw\n"), "--column routings.FIELD="),
        ({"coordinates": "A,0,0\nB,4,1\nC,9,0\n"}, "--column coordinates.FIELD=LETTER"),
        (book(Locations="name,x,y\nSaw,0,0\nMill,1,0\nPack,2,0\n", Cost=",Saw,Mill,Pack\nSaw,0,1,2\nMill,1,0,3\nPack,2,3,0\n"), "--unit-costs"),
    ],
)  # fmt: skip
def test_a_refusal_names_its_cause(upload, parts, words):
    assert words in upload(**{"flow": FLOW, "coordinates": BAYS} | parts).json.get("detail", "")
