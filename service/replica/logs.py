"""One JSON object a line. Never a matrix, a name or a key."""

import json
import logging
import traceback
from datetime import UTC, datetime
from typing import Any

from qapnet.service.contract.errors import Refusal


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info and record.exc_info[0]:
            # An exception's message may quote the request, so only its type and frames are kept.
            frames = traceback.extract_tb(record.exc_info[2])
            entry["exception"] = record.exc_info[0].__name__
            entry["frames"] = [f"{each.filename}:{each.lineno} {each.name}" for each in frames]
        return json.dumps(entry)


def logged_fault(error: Exception, fields: dict[str, Any]) -> Refusal:
    logging.getLogger("qapnet").error("Request failed", exc_info=error, extra={"fields": fields})
    detail = f"This is a fault in qapnet. Its log has more under {fields['request_id']}."
    return Refusal("internal_error", detail)


def log_config(level: str) -> dict[str, Any]:
    """For `logging.config.dictConfig`, through gunicorn."""
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"json": {"()": JsonFormatter}},
        "handlers": {
            "json": {
                "class": "logging.StreamHandler",
                "formatter": "json",
                "stream": "ext://sys.stdout",
            }
        },
        "root": {"level": "WARNING", "handlers": ["json"]},
        "loggers": {
            "qapnet": {"level": level},
            "gunicorn.error": {"level": level, "handlers": [], "propagate": True},
            "gunicorn.access": {"level": "ERROR", "handlers": [], "propagate": False},
        },
    }
