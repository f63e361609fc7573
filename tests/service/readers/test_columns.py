"""Saying which column is which, guessing only where that is safe, and showing what was read."""

# A case on one line is easier to compare with the next.
# ruff: noqa: E501

import io

import pytest

from tests.service.cli.test_commands import EXAMPLES, TABLES, run
from tests.service.readers.samples import codes, workbook

STEPS = "Díl;Kusy;Krok;Stroj\nP;1.234,5;20;Mill\nP;1.234,5;10;Saw\nQ;2;10;Mill\nQ;2;20;Pack\n"
COLUMNS = [
    "routings.part=Díl",
    "routings.volume=kusy",
    "routings.step=Krok",
    "routings.machine=Stroj",
]
ROUTINGS = [
    {"name": "P", "volume": 1234.5, "steps": ["Saw", "Mill"]},
    {"name": "Q", "volume": 2, "steps": ["Mill", "Pack"]},
]
FLOW = "from,to,amount\nSaw,Mill,6\nMill,Pack,4\n"


@pytest.fixture
def read(client):
    """A list gives a part several times. Without other places, there is a grid."""

    def post(**parts):
        if not parts.keys() & {"coordinates", "distance", "blocks"}:
            parts = {"grid": "4x2"} | parts
        data = {
            name: [
                (io.BytesIO(each.encode() if isinstance(each, str) else each), f"{name}{k}.csv")
                for k, each in enumerate(given if isinstance(given, list) else [given])
            ]
            for name, given in parts.items()
        }
        return client.post("/import", data=data).json

    return post


def flows_of(body):
    names = body["facilities"]
    if "F" in body:
        return {
            (a, b): each
            for a, row in zip(names, body["F"], strict=True)
            for b, each in zip(names, row, strict=True)
            if each
        }
    return sorted(tuple(each.values()) for each in body["flows"])


def test_a_refusal_lists_the_headings_and_shows_the_table(read):
    refusal = read(routings=STEPS, describe="true")
    assert "'Díl', 'Kusy', 'Krok', 'Stroj'" in refusal["detail"]
    assert "--column 'routings.part=Díl'" in refusal["detail"]
    (source,) = refusal["sources"]
    assert (source["headings"][0], source["rows"][0][3]) == ("Díl", "Mill")
    assert "sources" not in read(routings=STEPS)


@pytest.mark.parametrize("top", ["", "Export;2031\n\n"])
def test_columns_are_taken_by_heading_and_shown_as_understood(read, top):
    body = read(routings=top + STEPS, column=COLUMNS, describe="true")
    assert body["routings"] == ROUTINGS
    (source,) = body["sources"]
    assert source["fields"] == ["part", "volume", "step", "machine"]
    assert source["rows"][0] == ["P", "1234.5", "20", "Mill"]
    assert (source["row_count"], source["name_count"]) == (4, 3)


@pytest.mark.parametrize("text", [STEPS, STEPS.partition("\n")[2]], ids=["headed", "bare"])
def test_letters_do_with_or_without_headings(read, text):
    columns = [
        f"{each.partition('=')[0]}={letter}" for each, letter in zip(COLUMNS, "AbCD", strict=True)
    ]
    assert read(routings=text, column=columns)["routings"] == ROUTINGS


def test_a_heading_comes_before_a_letter(read):
    body = read(flow="B,A,n\nSaw,Mill,6\n", column=["flow.from=A", "flow.to=B"])
    assert flows_of(body) == {("Mill", "Saw"): 6}


def test_columns_may_be_settings_which_an_option_overrules(read):
    rows = [line.split(";") for line in STEPS.split()]
    settings = [["column", each] for each in ["routings.volume=Krok", *COLUMNS[::3]]]
    book = workbook(Postupy=rows, Settings=settings)
    assert read(problem=book, column=COLUMNS[1:3])["routings"] == ROUTINGS


@pytest.mark.parametrize(
    ("parts", "column", "expected"),
    [
        ({"orders": "x,y,z\n1,Nut,3\n1,Pin,3\n"}, "orders.order=x orders.item=y orders.count=z", {"orders": [{"items": ["Nut", "Pin"], "count": 3}]}),
        ({"orders": 'x,y\n1,"Nut, Pin"\n'}, "orders.order=x orders.item=y", {"orders": [{"items": ["Nut", "Pin"]}]}),
        ({"routings": "p,u,v,w\nP,Saw,x,Mill\n"}, "routings.route=u routings.route=w", {"routings": [{"volume": 1, "steps": ["Saw", "Mill"]}]}),
        ({"routings": "part,step,machine\nP,2,A\nP,1,B\n"}, "routings.step=", {"routings": [{"name": "P", "volume": 1, "steps": ["A", "B"]}]}),
        ({"flow": "u,v,s,t\nA,B,2,3\n"}, "flow.from=u flow.to=v flow.amount=s flow.unit_cost=t", {"F": [[0, 6], [0, 0]]}),
        ({"flow": "0,1\n0,0\n", "distance": "u,v,s,t\nA,B,2,3\n"}, "distance.from=u distance.to=v distance.distance=t", {"D": [[0, 3], [3, 0]]}),
        ({"flow": "0,1\n0,0\n", "coordinates": "u,v,w\n1,2,A\n3,4,B\n"}, "coordinates.x=v coordinates.y=u", {"coordinates": [[2, 1], [4, 3]], "locations": ["A", "B"]}),
        ({"flow": FLOW, "facilities": "u,v\nPack,3\n"}, "facilities.fixed=v", {"fixed": [{"facility": "Pack", "location": 3}]}),
        ({"flow": FLOW, "solution": "u,v\n3,Saw\n1,Mill\n0,Pack\n"}, "current.facility=v current.location=u", {"current_permutation": [3, 1, 0]}),
        ({"flow": FLOW, "separations": "u,v,w\nSaw,Pack,2\n"}, "separations.a=u separations.b=v separations.min_distance=w", {"separations": [{"a": "Saw", "b": "Pack", "min_distance": 2}]}),
    ],
)  # fmt: skip
def test_every_kind_of_list_takes_columns(read, parts, column, expected):
    body = read(**parts, column=column.split())
    assert {name: body.get(name) for name in expected} == expected, body


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ("flow=amount", "TABLE.FIELD=HEADING"),
        ("flows.to=to", "the nearest is 'flow'"),
        ("flow.size=to", "it has from, to, amount"),
        ("flow.amount=amont", "no column is headed 'amont'; the nearest is 'amount'"),
        ("flow.amount=Z", "no column is headed 'Z'"),
        ("flow.from=to flow.to=to", "given for two fields"),
        ("flow.to=to flow.to=amount", "no column of numbers"),
        ("orders.item=to", "no such table"),
    ],
)
def test_a_wrong_statement_is_never_passed_over(read, column, words):
    assert words in read(flow=FLOW, column=column.split())["detail"]


@pytest.mark.parametrize(
    ("route", "known", "steps"),
    [
        ("M-01 M-02 M-03", "", ["M-01", "M-02", "M-03"]),
        ("CNC-A CNC-B Saw", "", ["CNC-A", "CNC-B", "Saw"]),
        ("Saw-Drill-Paint shop", "", ["Saw", "Drill", "Paint shop"]),
        ("Lathe 1-Lathe 2-3D printer", "", ["Lathe 1", "Lathe 2", "3D printer"]),
        ("Saw Paint shop Saw", "Paint shop", ["Saw", "Paint shop", "Saw"]),
        ("CNC-1-CNC-2", "CNC-1\nCNC-2", ["CNC-1", "CNC-2"]),
    ],
)
def test_a_mark_that_may_be_part_of_a_name(read, route, known, steps):
    listed = (
        {"facilities": "name,size\n" + "".join(f"{each},\n" for each in known.split("\n"))}
        if known
        else {}
    )
    body = read(routings=f"part,volume,route\nP,1,{route}\n", **listed)
    assert body["routings"][0]["steps"] == steps
    assert "route_doubtful" in codes(body)


@pytest.mark.parametrize(
    "text",
    [
        "Werkstück,Quantity,Work Center\nP,1,WC 10\nP,1,WC 20\n",
        "Werkstück,Text,Platz\nP,sägen,Saw\nP,fräsen,Mill\n",
        "Material,Base Qty,Op,Operation short text,Work Ctr\nP,1,10,cut,S\nP,1,20,bore,D\n",
        "Nr,Text,Platz\n1,Part 1,Saw\n1,Part 1,Mill\n2,Part 2,Mill\n2,Part 2,Saw\n",
        "Text,Platz\nPart 1,Saw\nPart 1,Mill\nPart 2,Mill\nPart 2,Saw\n",
        "Part,Weight,Price\nP,2,9\nQ,7,31\n",
    ],
)
def test_routings_are_not_made_of_other_columns(read, text):
    assert "--column" in read(routings=text).get("detail", "")


def test_tables_given_twice_add_up_each_with_its_own_columns(read):
    body = read(
        flow=[FLOW, "u,v,n,m\nPack,Wash,1,9\nsaw,Mill,2,9\n"],
        column=["flow.from=u", "flow.to=v", "flow.amount=n"],
    )
    assert flows_of(body) == [
        ("Mill", "Pack", 4),
        ("Pack", "Wash", 1),
        ("Saw", "Mill", 2),
        ("Saw", "Mill", 6),
    ]
    assert "flows_added" in codes(body)
    assert len(read(orders=["order,item\n1,A\n1,B\n"] * 2)["orders"]) == 2
    slip = read(orders=[f"items,count\nA;B,1\nA;C,{k}\n" for k in (1, 1e308)])
    assert "orders1.csv, cell A3" in slip["detail"]
    assert (
        "facilities0.csv is given for" in read(flow=FLOW, facilities=["name\nSaw\n"] * 2)["detail"]
    )


def test_volumes_are_joined_by_part(read):
    routes = "part,route\n010,A>B\nQ,B>C\n"
    body = read(routings=routes, volumes="part,demand\nq,2\n10,5\nQ,1\nR,9\n")
    assert [each["volume"] for each in body["routings"]] == [5, 3]
    assert codes(body) == ["rows_added", "no_flows"]
    assert (
        "cell A3: 'Q' has no row" in read(routings=routes, volumes="part,volume\n010,5\n")["detail"]
    )


def test_a_grid_stands_for_coordinates(read):
    assert read(flow=FLOW, grid="3x2")["coordinates"] == [[x, y] for y in (0, 1) for x in (0, 1, 2)]
    assert read(flow=FLOW, grid="9999x9999")["code"] == "too_large"
    assert "such as 4x3" in read(flow=FLOW, grid="0x3")["detail"]
    assert "give only one" in read(flow=FLOW, grid="3x2", coordinates="x,y\n0,0\n")["detail"]


def test_copies_share_the_flows_and_keep_the_rules(read):
    body = read(
        routings="part,volume,route\nP,12,Saw>Mill>Pack\n",
        facilities="name,count,forbidden\nSaw,2,\nMill,3,0\nPack,,\n",
        separations="a,b,min distance\nSaw,Pack,2\n",
    )
    saws, mills = ["Saw 1", "Saw 2"], ["Mill 1", "Mill 2", "Mill 3"]
    assert body["facilities"] == [*saws, *mills, "Pack"]
    assert flows_of(body) == sorted(
        [(a, b, 2) for a in saws for b in mills] + [(b, "Pack", 4) for b in mills]
    )
    assert [each["facility"] for each in body["forbidden"]] == mills
    assert [each["a"] for each in body["separations"]] == saws
    assert "copies_made" in codes(body)
    blocks = read(flow=FLOW, blocks="name,area,count\nSaw,4,1\nMill,5,2\nPack,6,1\n", floor="9x9")
    assert [each["area"] for each in blocks["blocks"]] == [4, 5, 5, 6]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Saw,1.5,", "B2: a count is a whole"),
        ("Saw,2,3", "C2: copies cannot"),
        ("Saw,2,\nSaw 1,,", "called 'Saw 1'"),
    ],
)
def test_copies_that_cannot_be_made(read, rows, words):
    assert words in read(flow=FLOW, facilities=f"name,count,fixed\n{rows}\n")["detail"]


@pytest.mark.parametrize(
    "text",
    [
        "name,A,B,C\nx,0,4,9\ny,1,2,3\n",
        "name,Position,\n,x,y\nA,0,1\nB,4,2\nC,9,3\n",
        "name,x,y\n,m,m\nA,0,1\nB,4,2\nC,9,3\n",
        "name;position\nA;(0, 1)\nB;POINT (4 2)\nC;9,0 3,0\n",
        "id,name,x,y\nA,First,0,1\nB,Second,4,2\nC,Third,9,3\n",
    ],
)
def test_other_forms_of_coordinates(read, text):
    body = read(flow=FLOW, coordinates=text)
    assert (body.get("locations"), body.get("coordinates")) == (
        [*"ABC"],
        [[0, 1], [4, 2], [9, 3]],
    ), body


def test_a_fault_in_a_list_across_the_page_is_named_at_its_own_cell(read):
    assert (
        "cell D2: 'nine'"
        in read(flow=FLOW, coordinates="name,A,B,C\nx,0,4,nine\ny,1,2,3\n")["detail"]
    )
    body = read(flow=FLOW, coordinates="name,A,B,C\nx,0,4,9\ny,1,2,3\nnote,p,q,r\n")
    assert "row 4 is left out" in body["warnings"][0]["detail"]


def test_ids_and_names_lead_to_the_same_facility_and_place(read):
    body = read(
        flow="from,to,amount\n11,12,5\n",
        routings="part,route\nP,Mill>Saw\n",
        facilities="id,name,fixed\n11,Saw,North\n12,Mill,\n",
        coordinates="id,name,x,y\nB1,South,0,0\nB2,North,0,5\n",
    )
    assert len(body["facilities"]) == 2
    assert body["fixed"] == [{"facility": "11", "location": "B2"}]


@pytest.mark.parametrize(
    "text",
    [
        "Order,Item 1,Item 2\n7,Nut,Pin\n8,Pin,\n",
        "Row Labels,Nut,Pin,Grand Total\n7,3,1,4\n8,,2,2\nGrand Total,3,3,6\n",
        "Order,Nut,Pin\n7,x,x\n8,,x\n",
        "Order,Item,Sum of Qty\n7,Nut,3\n,Pin,1\n7 Total,,4\n8,Pin,2\n8 Total,,2\n",
    ],
)
def test_other_forms_of_orders(read, text):
    assert read(orders=text).get("orders") == [{"items": ["Nut", "Pin"]}, {"items": ["Pin"]}]


def test_the_command_shows_its_reading():
    done = run("solve", *TABLES)
    assert f"Read coordinates from {EXAMPLES / 'bays.csv'}" in done.stderr
    assert "amount = Amount\n  first row: from = Dock; to = Raw store; amount = 135" in done.stderr
    assert "Read" not in done.stdout + run("solve", *TABLES, "--json").stderr
