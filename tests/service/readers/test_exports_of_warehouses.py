"""What warehouse systems export, and what staff get back."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

from qapnet.service.contract.errors import Refusal
from qapnet.service.readers.assembly.request import request_from_files
from qapnet.service.readers.source import Source, Style
from qapnet.service.replica.settings import Settings
from tests.service.cli.test_commands import run

EXAMPLES = Path(__file__).parents[3] / "examples"
ORDERS = "order,item\n1,Nut\n1,Rod\n2,Nut\n"
TOUR = {"depot": "Dock", "order_cost": "tour"}
POINTS = [[0, 1], [0, 2], [3, 1], [3, 2], [0, 0]]


def read(options=TOUR, style=(), **files):
    sources = [
        Source(part, part, text.encode()) for part, text in ({"orders": ORDERS} | files).items()
    ]
    return request_from_files(sources, Style(**dict(style)), Settings(), **options)[0]


@pytest.mark.parametrize(
    ("slots", "mask"),
    [
        ("slot\nA-09-1\nA-10-1\nB-09-1\nB-10-2\nDock\n", None),
        ("location\nW1.01.2\nW1.01.4\nW1.02.2\nW1.02.4\nDock\n", None),
        ("slot,aisle,bay,level\na,9,1,1\nb,9,2,1\nc,10,1,1\nd,10,2,3\nDock,,,\n", None),
        ("slot\n01011\n01021\n02011\n02023\nDock\n", "AABB?"),
        ("slot\nX-1-1-1\nY-1-2-1\nX-2-1-2\nX-2-2-1\nDock\n", "?-A-B-?"),
    ],
)
def test_coordinates_aisles_and_the_sequence_follow_from_aisle_and_bay(slots, mask):
    if slots.startswith("location"):
        mask = "??.A.B"
    request = read(style={"pitch": "3x1", "slot_code": mask}, coordinates=slots)
    assert (request.coordinates, request.pick_sequence) == (POINTS, [1, 2, 4, 3, 0])
    assert [[k["from"], k["to"]] for k in request.aisles[1::2]] == [
        [[3, 0], [3, 3]],
        [[0, 3], [3, 3]],
    ]


@pytest.mark.parametrize("point", ["", ".0"])
def test_numbered_bays_keep_their_gaps(point):
    rows = "".join(f"S{bay},1{point},{bay}{point}\n" for bay in (1, 2, 5))
    request = read(style={"pitch": "3x1"}, coordinates=f"slot,aisle,bay\n{rows}Dock,,\n")
    assert request.coordinates == [[0, 1], [0, 2], [0, 5], [0, 0]]


@pytest.mark.parametrize(
    ("slots", "style", "words"),
    [
        ("aisle,bay,level\n1,1,1\n1,2,1\n2,1,1\n", {}, "--pitch 3x1"),
        ("slot\nX-1-1-1\nY-1-2-1\nX-2-1-2\n", {"pitch": "3x1"}, "--slot-code"),
        ("aisle,bay\n1,1\n2,1\nn/a,2\n", {"pitch": "3x1"}, "A4: .* the aisle 'n/a' lies"),
        ("slot\nA-1-1\nA-2-1\nYard\n", {"pitch": "3x1"}, "'Yard' has no aisle and bay"),
        ("slot\nA-1-1\nA-2-1\nB-1-1\n", {"pitch": "3x0"}, "Give pitch"),
        ("slot\nA-1-1\nA-2-1\nB-1-1\n", {"pitch": "3x1", "slot_code": "A-?"}, "Give slot_code"),
    ],
)
def test_racks_that_cannot_be_told_are_refused(slots, style, words):
    with pytest.raises(Refusal, match=words):
        read(TOUR | {"depot_at": "0,0"}, style, coordinates=slots)


def test_slots_known_by_one_distance_lie_on_a_line_from_the_depot():
    request = read(coordinates="slot,distance,product\nS1,9,Nut\nS2,4,Rod\n")
    assert (request.coordinates, request.pick_sequence[:2]) == ([[9, 0], [4, 0], [0, 0]], [1, 0])
    assert request.current_permutation == ["S1", "S2", "Dock"]


SLOTS = "slot,x,y,zone,pick cost\nDock,0,0,,\nS1,1,0,Cold,2\nS2,2,0,dry,\nS3,3,0,Dry,1\n"
LINES = "order,item,slot,date\n1,Nut,S1,2031-01-31\n1,Rod,S2,2031-01-31\n2,Nut,S3,2031-02-01\n"


def test_todays_slots_may_be_on_the_order_lines():
    request = read(orders=LINES, coordinates=SLOTS, facilities="name,zone\nNut,cold;DRY\nRod,\n")
    assert dict(zip(request.facilities, request.current_permutation, strict=True)) == {
        "Nut": "S1",
        "Rod": "S2",
        "Dock": "Dock",
        "Nut in S3": "S3",
    }
    assert {"facility": "Nut in S3", "location": "S3"} in request.fixed
    assert (request.facility_zones[:2], request.pick_costs) == (
        [["Cold", "dry"], None],
        [0, 2, 0, 1],
    )


def test_zones_on_one_side_only_are_a_doubt():
    with pytest.raises(Refusal, match="--assume zones-as-today"):
        read(orders=LINES, coordinates=SLOTS)
    request = read(style={"assume": ["zones-as-today"]}, orders=LINES, coordinates=SLOTS)
    assert request.facility_zones[:2] == [["Cold"], ["dry"]]
    with pytest.raises(Refusal, match="'frozen'"):
        read(coordinates=SLOTS, facilities="name,zone\nNut,frozen\nRod,dry\n")


@pytest.mark.parametrize(
    ("period", "count"),
    [("2031-01-01..2031-01-31", 1), ("2031-01-31..", 2), ("..2031-01", 1), ("2031-02..2031-03", 1)],
)
def test_where_takes_a_range_of_dates(period, count):
    slots = "slot,x,y\nDock,0,0\nS1,1,0\nS2,2,0\nS3,3,0\n"
    assert (
        len(read(style={"where": [f"date={period}"]}, orders=LINES, coordinates=slots).orders)
        == count
    )
    with pytest.raises(Refusal, match="may be 2031-01-02 or 2031-02-01"):
        read(
            style={"where": [f"date={period}"]},
            orders=LINES.replace("2031-02-01", "1/2/31"),
            coordinates=slots,
        )


@pytest.mark.parametrize(
    "days",
    [("31/01/2031", "01/02/2031"), ("1/31/31 14:05", "2/1/31 9:00"), ("31.01.2031", "01.02.2031")],
)
def test_dates_may_be_written_as_the_country_does(days):
    orders = LINES.replace("2031-01-31", days[0]).replace("2031-02-01", days[1])
    request = read(
        style={"where": ["date=2031-02.."]},
        orders=orders,
        coordinates="slot,x,y\nDock,0,0\nS3,3,0\n",
    )
    assert request.orders == [{"items": ["Nut"]}]


def test_staff_get_a_work_list_that_leads_with_the_expected_saving(tmp_path):
    files = [f"--orders={EXAMPLES}/order_lines.csv", f"--coordinates={EXAMPLES}/slot_codes.csv"]
    files += ["--pitch=3x1", "--depot=Dock", "--depot-at=0,0", "--order-cost=tour"]
    files += ["--assume=zones-as-today"]
    outputs = (f"--output={tmp_path}/plan.{kind}" for kind in ("json", "xlsx", "csv", "svg"))
    said = run("solve", *files, "--max-moves=30", *outputs).stdout
    result = json.loads((tmp_path / "plan.json").read_text())
    assert (
        f"\nExpect       {result['walk']['expected_saving']:.1%}" in said.partition("\nEnergy")[0]
    )
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.worksheets[0]["B2"].value == pytest.approx(result["walk"]["expected_saving"])
    assert book["Work list"].max_row == 1 + sum(1 + each["parked"] for each in result["moves"]) + 1
    rows = list(csv.reader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))[1:]
    assert [k[0] for k in rows if k[3]] == [each["facility"] for each in result["moves"]]
    picture = (tmp_path / "plan.svg").read_text()
    assert all(each in picture for each in ("data-zone", "chilled", "data-aisle-names", ">F<"))
    for kind in ("csv", "xlsx"):
        priced = run("evaluate", *files, f"--solution={tmp_path}/plan.{kind}").stdout
        assert f"Energy       {result['energy']}\n" in priced
        assert priced.count("\n") < 45
