"""From a decoded JSON value to a request model, with errors that point at the place."""

from collections.abc import Mapping
from itertools import islice
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from qapnet.service.contract.errors import MOST_ERRORS, Refusal
from qapnet.service.contract.schemas import FlowFields
from qapnet.service.replica.settings import Limit, Settings
from qapnet.solver import DYNAMICS
from qapnet.solver.wording import place, pointer_step, suggestion

Request = TypeVar("Request", bound=FlowFields)

MATRICES = "F", "D", "C", "unit_costs"
# Fields with an entry for each facility or location, at most.
SIZED_FIELDS = (
    *("F", "D", "C", "coordinates", "facilities", "locations", "facility_sizes", "location_sizes"),
    *("move_costs", "permutation", "initial_permutation", "current_permutation", "unit_costs"),
    *("location_capacities", "pick_sequence", "location_zones", "facility_zones", "pick_costs"),
)


def validated(model: type[Request], document: Any, settings: Settings) -> Request:
    if not isinstance(document, dict):
        raise Refusal.at("", 'The body must be a JSON object, such as {"F": [[0]], "D": [[0]]}.')
    refuse_oversize(document, settings)
    # A body with a million unknown fields gets no more work than one with twenty.
    fields = dict(islice(document.items(), len(model.model_fields) + MOST_ERRORS))
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        found = error.errors(include_url=False)[:MOST_ERRORS]
        errors = [explained(each, model) for each in found]
        raise Refusal("invalid_request", errors[0][1], errors) from None


def refuse_long_body(size: int, settings: Settings) -> None:
    if size > settings.max_body_bytes:
        raise Refusal(
            "too_large",
            f"The body passes {settings.max_body_mb:g} MB (QAPNET_MAX_BODY_MB). "
            "`flows` and `coordinates` are much shorter than F and D.",
        )


def need_of_matrices(fields: Mapping[str, Any]) -> str | None:
    """What in a request needs matrices, if anything does."""
    needs = [f"`{field}`" for field in MATRICES if fields.get(field) is not None]
    if fields.get("order_cost") != "tour":  # with tours, these are refused at any size
        needs += ["`bound`"] * (fields.get("bound") is True)
        needs += ["a dynamic other than `auto`"] * (fields.get("dynamic") not in (None, "auto"))
    return needs[0] if needs else None


def size_limit(fields: Mapping[str, Any], settings: Settings) -> Limit:
    return settings.dense_limit if need_of_matrices(fields) else settings.sparse_limit


def refuse_oversize(document: dict[str, Any], settings: Settings) -> None:
    limit, advice = size_limit(document, settings), ""
    if limit.most < settings.sparse_limit.most:
        advice = (
            f" That is because {need_of_matrices(document)} needs full matrices. With lists of "
            f"flows and `coordinates`, `auto` takes {settings.sparse_limit.most}."
        )
    for field in SIZED_FIELDS:
        if isinstance(rows := document.get(field), list):
            for index, values in enumerate([rows, *rows[: settings.max_locations]], -1):
                if isinstance(values, list) and len(values) > limit.most:
                    pointer = f"/{field}" if values is rows else f"/{field}/{index}"
                    detail = (
                        f"{place(pointer)} has {len(values)} entries, and at most {limit.most} "
                        f"facilities or locations are allowed ({limit.setting}).{advice}"
                    )
                    raise Refusal.at(pointer, detail, "too_large")


def explained(error: ErrorDetails, model: type[FlowFields]) -> tuple[str, str]:
    pointer = "".join(f"/{pointer_step(str(step))}" for step in error["loc"])
    predicate = error["msg"].replace("Input should", "must").replace("String should", "must")
    if error["type"] == "extra_forbidden":
        known = model.model_fields if len(error["loc"]) == 1 else ()
        predicate = f"is not a known field{suggestion(str(error['loc'][-1]), known)}"
    elif error["type"] == "missing":
        predicate = "is required"
    elif pointer == "/dynamic" and isinstance(error["input"], str):
        predicate += suggestion(error["input"], DYNAMICS)
    return pointer, f"{place(pointer)} {predicate}."
