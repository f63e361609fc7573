import gzip
import json
import threading
from itertools import islice
from pathlib import Path

import pytest

from benchmarks import instances
from benchmarks.servers import endless
from qapnet.service.app import create_app
from qapnet.service.contract import progress
from qapnet.service.replica.settings import Settings
from tests import oracle

EXAMPLES = Path(__file__).parents[3] / "examples"
PAIR = {"F": [[0, 1], [2, 0]], "D": [[0, 3], [4, 0]]}
NAMES = PAIR | {"facilities": ["Press", "Lathe"]}
STREAM = {"Accept": "application/x-ndjson"}


def problem_of(response, status, code):
    assert (response.status_code, response.mimetype) == (status, "application/problem+json")
    assert (response.json["status"], response.json["code"]) == (status, code)
    assert response.json["type"] == f"urn:qapnet:problem:{code}"
    return response.json


def test_a_plain_answer_has_the_contracts_fields(client):
    answer = client.post("/solve", json=PAIR | {"seed": 7.0, "C": None, "dynamic": None}).json
    assert list(answer) == [
        *("permutation", "energy", "initial_energy", "trajectory", "dynamic", "method"),
        *("iterations", "elapsed_s", "stop_reason", "seed", "warnings"),
    ]
    assert (answer["permutation"], answer["energy"], answer["seed"], answer["dynamic"]) == (
        [1, 0],
        10,
        7,
        "auto",
    )


def test_whole_numbers_give_an_exact_integer(client):
    response = client.post("/solve", json={"F": [[3.0]], "D": [[2**60 + 1]]})
    assert f'"energy":{3 * 2**60 + 3},' in response.text


def test_every_qaplib_instance_solves(client, known_instances):
    names = [row["name"] for row in known_instances if row["set"] == "qaplib"]
    assert len(names) == 139
    for name in names:
        instance = instances.load(name)
        F, D = instance.flow.tolist(), instance.distance.tolist()
        for dynamic in ("auto", "steepest"):
            answer = client.post(
                "/solve", json={"F": F, "D": D, "dynamic": dynamic, "time_budget_s": 0.02}
            ).json
            assert answer["energy"] == oracle.energy(F, D, None, answer["permutation"]), name


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        (
            {"F": [[0, 1, 2], [1, 0], [1, 2, 0]]},
            "/F/1",
            "Row 1 of F has 2 entries; the others have 3",
        ),
        ({"F": [[0, 1]]}, "/F", "square"),
        ({"F": []}, "/F", "empty"),
        ({"F": [[]]}, "/F", "square"),
        ({"F": "0 1"}, "/F", "list"),
        ({"F": [1, 2]}, "/F/0", "list"),
        ({"F": None}, "/F", "required"),
        ({"D": [[0]]}, "/D", "1 locations for 2 facilities"),
        ({"C": [[1, 2]]}, "/C", "a row for each of 2"),
        ({"D": [[0, "3"], [4, 0]]}, "/D/0/1", "string"),
        ({"D": [[0, 3], [True, 0]]}, "/D/1/0", "boolean"),
        ({"D": [[0, None], [4, 0]]}, "/D/0/1", "null"),
        ({"D": [[0, [3]], [4, 0]]}, "/D/0/1", "list"),
        ({"D": [[0, float("nan")], [4, 0]]}, "/D/0/1", "NaN"),
        ({"C": [[0, 0], [float("inf"), 0]]}, "/C/1/0", "`forbidden`"),
        ({"initial_permutation": [0, 0]}, "/initial_permutation/1", "repeats"),
        ({"initial_permutation": [0, 2]}, "/initial_permutation/1", "0 to 1"),
        ({"initial_permutation": [0]}, "/initial_permutation", "each of 2"),
        ({"initial_permutation": [False, True]}, "/initial_permutation/0", "index"),
        ({"time_budget": 1}, "/time_budget", "'time_budget_s'"),
        ({"dynamic": "steepset"}, "/dynamic", "nearest is 'steepest'"),
        ({"time_budget_s": 0}, "/time_budget_s", "greater than 0"),
        ({"time_budget_s": 301}, "/time_budget_s", "at most 300"),
        ({"time_budget_s": "1"}, "/time_budget_s", "number"),
        ({"target_energy": float("nan")}, "/target_energy", "NaN"),
        ({"seed": -1}, "/seed", "from 0"),
        ({"seed": True}, "/seed", "integer"),
        ({"threads": 0}, "/threads", "from 1"),
        ({"trajectory_points": 1}, "/trajectory_points", "from 2 to 10000"),
        ({"restarts": 1}, "/restarts", "boolean"),
        ({"facilities": ["A", "A"]}, "/facilities/1", "unique"),
        ({"facilities": ["A"]}, "/facilities", "1 names"),
        (
            NAMES | {"fixed": [{"facility": "Pres", "location": 0}]},
            "/fixed/0/facility",
            "nearest is 'Press'",
        ),
        ({"fixed": [{"facility": 0, "locaton": 0}]}, "/fixed/0/locaton", "'location'"),
        ({"fixed": [{"facility": 0}]}, "/fixed/0/location", "required"),
        (NAMES | {"flows": []}, "/flows", "not both"),
        ({"coordinates": [[0, 0], [1, 1]]}, "/coordinates", "not both"),
        ({"metric": "euclidean"}, "/metric", "coordinates"),
        ({"separations": [{"a": 0, "b": 1}]}, "/separations/0", "min_distance"),
        ({"separations": [{"a": 0, "b": 0, "min_distance": 1}]}, "/separations/0", "twice"),
        ({"relationships": [{"a": 0, "b": 1, "rating": "B"}]}, "/relationships/0/rating", "A, E"),
        (
            {"relationships": [{"a": 0, "b": 1, "rating": "A"}, {"a": 1, "b": 0, "rating": "X"}]},
            "/relationships/1/rating",
            "earlier",
        ),
        ({"relationship_weights": [1]}, "/relationship_weights", "object"),
        ({"facility_sizes": [1, 1]}, "/location_sizes", "together"),
        ({"max_moves": 1}, "/max_moves", "current_permutation"),
        ({"current_permutation": [0, 1], "move_costs": [1, -1]}, "/move_costs/1", "negative"),
    ],
)
def test_bad_input_is_pointed_at(client, change, pointer, words):
    problem = problem_of(
        client.post("/solve", data=json.dumps(PAIR | change)), 422, "invalid_request"
    )
    assert problem["errors"][0]["pointer"] == pointer
    assert words in problem["detail"]


@pytest.mark.parametrize(
    "change",
    [
        {"F": [[0, 2**62], [0, 0]]},
        {"F": [[0, 2**64], [0, 0]]},
        {"F": [[0, 10**400], [0, 0]]},
        {"F": [[0, 1e200], [0.5, 0]], "D": [[0, 1e200], [0, 0]]},
        {"C": [[2**62, 0], [0, 2**62]]},
        {"F": None, "facilities": ["A"], "flows": [{"from": 0, "to": 0, "amount": 2**62}] * 2},
    ],
)
def test_what_could_overflow_is_refused(client, change):
    problem_of(client.post("/solve", json=PAIR | change), 422, "out_of_range")


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"{",
        b'{"F": [[1]],}',
        b"\xff\xfe{",
        b'{"F": "\xff"}',
        b"[" * 100_000,
        b'{"F": 1, "F": 2}',
        b'"\\ud800"',
    ],
    ids=range(8),
)
def test_broken_json(client, body):
    problem_of(client.post("/solve", data=body), 400, "malformed_json")


def test_errors_are_few_and_short(client):
    response = client.post(
        "/solve", json=PAIR | {f"{number}{'x' * 5000}": 0 for number in range(100)}
    )
    assert len(problem_of(response, 422, "invalid_request")["errors"]) == 20
    assert len(response.data) < 8000


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("is_packed", [False, True])
def test_json_is_read_however_it_is_sent(client, encoding, is_packed):
    body = json.dumps(PAIR | {"facilities": ["Fräse", "Säge"]}, ensure_ascii=False).encode(encoding)
    headers = {"Content-Type": "text/plain"} | ({"Content-Encoding": "gzip"} if is_packed else {})
    answer = client.post(
        "/solve", data=gzip.compress(body) if is_packed else body, headers=headers
    ).json
    assert answer["assignment"][0] == {"facility": "Fräse", "location": 1}


def test_other_failures_are_problems_too(client, monkeypatch):
    problem_of(client.get("/nowhere"), 404, "not_found")
    problem_of(response := client.get("/solve"), 405, "method_not_allowed")
    assert "POST" in response.headers["Allow"]
    problem_of(client.post("/solve", json=[]), 422, "invalid_request")
    problem_of(
        client.post("/solve", data=b"{}", headers={"Content-Encoding": "br"}),
        415,
        "unsupported_encoding",
    )
    problem_of(
        client.post("/solve", data=b"{}", headers={"Content-Encoding": "gzip"}),
        400,
        "malformed_json",
    )
    monkeypatch.setattr("qapnet.solver.solve_problem", lambda *_: 1 / 0)
    faulty = create_app(Settings(cores=1)).test_client()
    problem_of(faulty.post("/solve", json=PAIR), 500, "internal_error")
    assert "qapnet_busy_cores 0.0" in faulty.get("/metrics").text


def test_limits():
    small = create_app(
        Settings(max_locations=2, max_body_mb=0.01, max_time_budget_s=0.05)
    ).test_client()
    assert small.post("/solve", json=PAIR).status_code == 200
    for change in (
        {"D": [[0] * 3] * 3},
        {"F": [[0] * 3]},
        {"D": None, "coordinates": [[0, 0]] * 3},
    ):
        problem_of(small.post("/solve", json=PAIR | change), 413, "too_large")
    padded = json.dumps(PAIR).encode() + b" " * 20_000
    problem_of(small.post("/solve", data=padded), 413, "too_large")
    problem_of(
        small.post("/solve", data=gzip.compress(padded), headers={"Content-Encoding": "gzip"}),
        413,
        "too_large",
    )


@pytest.mark.parametrize(
    "body",
    [b'{"F": [[' + b"1.25," * 500_000 + b"0]]}", b'{"F": [' + b"[]," * 600_000 + b"[]]}"],
    ids=["endless row", "endless rows"],
)
def test_excess_is_refused_without_being_decoded(body, monkeypatch):
    monkeypatch.delattr("jiter.from_json")
    client = create_app(Settings(cores=1)).test_client()  # whose children lack it too
    problem_of(client.post("/solve", data=body), 413, "too_large")


def test_threads_are_lowered_with_a_warning(client):
    assert client.post("/solve", json=PAIR | {"threads": 2}).json["warnings"] == []
    (warning,) = client.post("/solve", json=PAIR | {"threads": 64}).json["warnings"]
    assert warning["code"] == "threads_lowered"
    assert "64 to 2" in warning["detail"]


def test_the_stream_ends_with_the_result(client):
    request = endless(0.35)
    response = client.post("/solve", json=request, headers=STREAM)
    *progress, result = map(json.loads, response.text.splitlines())
    assert response.mimetype == "application/x-ndjson"
    assert (result["event"], result["stop_reason"]) == ("result", "time_budget")
    assert progress
    energies = [event["energy"] for event in progress]
    assert energies == sorted(set(energies), reverse=True)
    for event in progress:
        assert event["event"] == "progress"
        assert event["energy"] == oracle.energy(
            request["F"], request["D"], None, event["permutation"]
        )


def test_a_quiet_stream_repeats_its_last_event(monkeypatch):
    monkeypatch.setattr(progress, "HEARTBEAT_S", 0)
    is_over = threading.Event()
    solving = progress.BackgroundSolve(lambda report: report("first") or is_over.wait())
    solving.wait_for_start()
    beats = list(islice(solving.ticks(), 3))
    is_over.set()
    assert beats == ["first"] * 3


def test_a_refusal_comes_before_any_stream(client):
    pins = [{"facility": i, "location": 0} for i in (0, 1)]
    problem_of(
        client.post("/solve", json=PAIR | {"fixed": pins}, headers=STREAM), 422, "infeasible"
    )
    assert "qapnet_busy_cores 0.0" in client.get("/metrics").text


def test_evaluate_lists_what_is_broken(client):
    request = json.loads((EXAMPLES / "machine_shop.json").read_text())
    layout = request["locations"][: len(request["facilities"])]
    answer = client.post("/evaluate", json=request | {"permutation": layout}).json
    assert [each["rule"] for each in answer["violations"]] == [
        "fixed",
        "facility_sizes",
        "max_moves",
    ]
    assert answer["violations"][0]["detail"] == "Dock is fixed at Bay B1 but stands at Bay A1"
    assert (
        answer["energy"]
        == sum(answer["breakdown"].values())
        == oracle.Layout(request).energy(range(14))
    )


def test_keys_guard_every_post_and_the_metrics():
    app = create_app(Settings(api_keys="first, second"))
    guarded, posts = (
        app.test_client(),
        [rule.rule for rule in app.url_map.iter_rules() if "POST" in rule.methods],
    )
    assert len(posts) == 9
    for method, path in [
        ("GET", "/metrics"),
        ("HEAD", "/metrics"),
        *(("POST", path) for path in posts),
    ]:
        for offered in (
            "",
            "Bearer ",
            "Bearer firs",
            "Basic first",
            "Bearer first,second",
            "Bearer é",
        ):
            response = guarded.open(
                path, method=method, json=PAIR, headers={"Authorization": offered}
            )
            assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")
        assert (
            guarded.open(
                path, method=method, json=PAIR, headers={"Authorization": "bearer second"}
            ).status_code
            != 401
        )
    assert [guarded.get(path).status_code for path in ("/healthz", "/readyz", "/")] == [200] * 3


def test_cors_is_off_unless_an_origin_is_listed(client):
    def allowed(client, origin):
        headers = {"Origin": origin, "Access-Control-Request-Method": "POST"}
        return client.options("/solve", headers=headers).headers.get("Access-Control-Allow-Origin")

    listed = create_app(
        Settings(cors_origins="https://plant.example", api_keys="key")
    ).test_client()
    assert allowed(client, "https://plant.example") is None
    assert allowed(listed, "https://plant.example") == "https://plant.example"
    assert allowed(listed, "https://plant.example.org") is None


def test_request_ids_are_echoed_or_made(client):
    assert (
        client.get("/healthz", headers={"X-Request-ID": "abc-1"}).headers["X-Request-ID"] == "abc-1"
    )
    assert (
        len(client.get("/nowhere", headers={"X-Request-ID": "a b"}).headers["X-Request-ID"]) == 32
    )


def test_series_exist_before_their_first_event():
    fresh = create_app(Settings()).test_client()

    def series():
        return {line.rpartition(" ")[0] for line in fresh.get("/metrics").text.splitlines()}

    before = series()
    for body in (PAIR, {}):
        fresh.post("/solve", json=body)
    fresh.get("/nowhere"), fresh.get("/solve")
    assert series() == before
    assert 'qapnet_rejections_total{reason="queue_full"}' in before
