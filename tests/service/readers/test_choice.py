"""Finding the table in a file, and saying what was left out."""

import pytest

from tests.service.readers.samples import (
    DISTANCE,
    FLOW,
    FLOWS_AMID_OTHER_THINGS,
    NAMES,
    RULE_TABLES,
    D,
    F,
    codes,
    workbook,
)

YEARS = "Year,From,To,Flow\n2031,A,B,1\n2032,A,B,20\n2033,A,B,300\n"
TWO_CHARTS = [*D, [], *F]


@pytest.mark.parametrize("form", FLOWS_AMID_OTHER_THINGS)
def test_the_table_is_found_and_the_rest_is_mentioned(upload, form):
    body = upload(flow=FLOWS_AMID_OTHER_THINGS[form], distance=DISTANCE).json
    assert (body.get("facilities"), body.get("F")) == (NAMES, F), body
    assert codes(body)


@pytest.mark.parametrize(
    "form", ["captions", "parameters above", "distances below", "a list above another"]
)
def test_a_slip_is_reported_and_not_cropped_away(upload, form):
    text = FLOWS_AMID_OTHER_THINGS[form].replace("30", "3o")
    assert "'3o' is not a number" in upload(flow=text, distance=DISTANCE).json["detail"]


def test_of_several_readings_each_is_named_with_its_range(upload):
    book = workbook(**{"Plan 1": TWO_CHARTS})
    refusal = upload(flow=book, distance=DISTANCE).json
    assert "flow.file#Plan 1!A1:C3 and flow.file#Plan 1!A5:C7" in refusal["detail"]
    assert [each["range"] for each in refusal["choices"]] == ["Plan 1!A1:C3", "Plan 1!A5:C7"]
    body = upload(problem=book, flow_range="'plan 1'!A5:C7", distance_range="1:3").json
    assert (body["F"], body["D"]) == (F, D)


@pytest.mark.parametrize(("pick", "words"), [("Plan", "it has 'One'"), ("H8:K9", "empty")])
def test_a_wrong_pick_is_refused(upload, pick, words):
    assert words in upload(flow=workbook(One=F), flow_range=pick, distance=DISTANCE).json["detail"]


def test_tables_side_by_side_keep_their_own_names(upload):
    text = "name,size,,name,x,y\nSäge,1,,A,0,0\nPress,2,,B,4,0\nPaint,2,,C,9,0\nSpare,1\n"
    assert upload(flow=FLOW, coordinates=text).json["locations"] == ["A", "B", "C"]


def test_rows_that_are_added_up_are_said_to_be(upload):
    body = upload(flow=YEARS, distance=DISTANCE, assume="add-rows").json
    assert (body["F"][0][1], codes(body)) == (321, ["rows_added", "column_ignored"])
    assert "Year=2031" in body["warnings"][0]["detail"]


def test_where_keeps_some_rows(upload):
    body = upload(flow=YEARS, distance=DISTANCE, where="year=2032").json
    assert (body["F"][0][1], codes(body)) == (20, [])
    for where, words in (("Year=1999", "holds '2031', '2032'"), ("Jahr=2031", "No list has")):
        assert (
            words
            in upload(flow=YEARS, distance=DISTANCE, where=where, assume="add-rows").json["detail"]
        )


def test_what_was_read_is_described_on_request(upload, client):
    book = workbook(Flow=[["Trips"], *F], Distance=D, Old=[[1]])
    body = upload(problem=book, describe="true").json
    assert [(each["range"], each["summary"]) for each in body["sources"]] == [
        ("Distance!A1:C3", "a chart of 3 × 3"),
        ("Flow!A2:C4", "a chart of 3 × 3"),
    ]
    assert "Old" in body["sources"][0]["choices"]
    assert client.post("/solve", json=body).status_code == 200


def test_a_sheet_that_only_has_a_roles_name_is_passed_over(upload):
    body = upload(problem=workbook(Flow=F, Distance=D, Settings=[["Printer", "A4"]])).json
    assert (body["F"], codes(body)) == (F, ["sheet_ignored"])


@pytest.mark.parametrize(
    "parts",
    [
        {"coordinates": "name,x,y,size\nA,,1,9\nB,4,1,5\nC,9,1,5\nD,9,3,2\n"},
        {"flow": "Paint,Press,Säge,\n2.5,1200,0,Säge\n0,0,7,Press\n0,30,0,Paint\n"},
        {"relationships": ",Säge,Press,Paint\nSage,,A,X\nPress,,,U\nPaint,,,\n"},
    ],
)
def test_a_part_of_a_faulty_table_is_not_taken_for_the_table(upload, parts):
    answer = upload(**{"flow": FLOW, "coordinates": RULE_TABLES["coordinates"]} | parts)
    assert answer.status_code == 422, answer.json


def test_one_sheet_may_hold_a_whole_problem(upload):
    text = "Flow,,,,,Locations\n" + "".join(
        f"{left},,{right}\n"
        for left, right in zip(FLOW.split(), ["name,x,y", "A,0,0", "B,4,0", "C,9,0"], strict=True)
    )
    body = upload(problem=text).json
    assert (body.get("F"), body.get("locations")) == (F, ["A", "B", "C"])
