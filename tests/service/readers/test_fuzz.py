import json

from hypothesis import given, settings
from hypothesis import strategies as st

from qapnet.service.contract.parts import PARTS
from tests.service.readers.samples import (
    FLOW,
    FLOW_FORMS,
    FLOWS_AMID_OTHER_THINGS,
    ORDER_FORMS,
    REL_FORMS,
    ROUTING_FORMS,
    RULE_TABLES,
    D,
    F,
)

SAMPLES = [
    *(
        form.encode() if isinstance(form, str) else form
        for forms in (
            FLOW_FORMS,
            FLOWS_AMID_OTHER_THINGS,
            ROUTING_FORMS,
            ORDER_FORMS,
            REL_FORMS,
            RULE_TABLES,
        )
        for form in forms.values()
    ),
    *(
        b"2\n0 1\n1 0\n0 2\n2 0\n",
        b"3 10\n1 2 3\n",
        b"name,x,y\nA,0,0\nB,4,1\nC,9,0\n",
        b"0,4,9\n4,0,5\n9,5,0\n",
    ),
    *(
        b"facility,location\nPress,A\nPaint,B\n",
        json.dumps({"F": F, "D": D, "permutation": [0, 1, 2]}).encode(),
    ),
]
PIECES = [
    each.encode()
    for each in (
        *',;\t\n"-0.{',
        "",
        "\n\n",
        "Total",
        "1e308",
        "9" * 320,
        "x",
        "to",
        "A",
        "²",
        "sep=",
    )
]


@st.composite
def damaged_files(draw):
    data = draw(st.sampled_from(SAMPLES))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data = (
            data[:start]
            + draw(st.sampled_from(PIECES))
            + data[start + draw(st.sampled_from([0, 1, 3, 12, 999])) :]
        )
    return data


@given(
    st.sampled_from(list(PARTS)),
    st.binary(max_size=40)
    | damaged_files()
    | st.lists(st.sampled_from(PIECES), max_size=30).map(b"".join),
)
@settings(max_examples=3000)
def test_any_bytes_get_a_result_or_a_clear_error(upload, part, data):
    others = {} if part == "problem" else {"flow": FLOW, "coordinates": RULE_TABLES["coordinates"]}
    others.pop("coordinates" if part == "distance" else "", None)
    response = upload(**others | {part: data})
    assert response.status_code in (200, 413, 422)
    assert response.json["F" if response.status_code == 200 else "detail"]
