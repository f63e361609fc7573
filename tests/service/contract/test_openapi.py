from pathlib import Path

import pytest
import schemathesis
import yaml
from hypothesis import settings
from hypothesis import strategies as st

from qapnet.service.app import create_app
from qapnet.service.replica.settings import Settings

PUBLISHED = (Path(__file__).parents[3] / "openapi.yaml").read_text()
DOCUMENT = yaml.safe_load(PUBLISHED)
EXAMPLES = [
    (path, example["value"])
    for path, item in DOCUMENT["paths"].items()
    for content in item.get("post", {}).get("requestBody", {}).get("content", {}).values()
    for example in content.get("examples", {}).values()
]


def test_the_published_file_is_current(client):
    assert client.get("/openapi.yaml").text == PUBLISHED, "Run `make openapi`"


@pytest.mark.parametrize(("path", "body"), EXAMPLES)
def test_the_examples_run(client, path, body):
    assert client.post(path, json=body).status_code == 200


# Schemathesis raises on its own wrapper of bytes when it mutates a file's part, so files are text
# here. tests/service/readers/test_fuzz.py sends bytes.
schemathesis.openapi.format("binary", st.text())
# JSON Schema cannot say that a matrix is square, so a body that it admits may still get a 422.
CONFIG = {"checks": {"positive_data_acceptance": {"expected-statuses": [200, 422]}}}
schema = schemathesis.openapi.from_wsgi(
    "/openapi.yaml",
    create_app(Settings(max_time_budget_s=0.2)),
    config=schemathesis.Config.from_dict(CONFIG),
)


@schema.parametrize()
@settings(max_examples=60)
def test_schemathesis_finds_nothing(case):
    case.call_and_validate()


def test_every_number_has_a_format():
    def nodes(value):
        yield value
        if isinstance(value, dict | list):
            for child in value.values() if isinstance(value, dict) else value:
                yield from nodes(child)

    schemas = [each for each in nodes(DOCUMENT) if isinstance(each, dict)]
    numbers = [each for each in schemas if each.get("type") in ("integer", "number")]
    assert {each.get("format") for each in numbers} == {"int32", "int64", "double"}
