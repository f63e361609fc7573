"""A child's life: one job after another, until the HTTP process goes."""

from contextlib import suppress
from copy import copy
from multiprocessing.connection import Connection

from qapnet.service.contract.errors import Refusal
from qapnet.service.jobs.context import Context, Dropped
from qapnet.service.jobs.messages import Job, Reply, receive, send
from qapnet.service.jobs.routes import ROUTES
from qapnet.service.replica.logs import logged_fault
from qapnet.service.replica.settings import Settings
from qapnet.solver import ProblemError


def do_jobs(settings: Settings, parent: Connection) -> None:
    with suppress(EOFError, ConnectionError):
        while True:
            job, body = receive(parent)
            if isinstance(job, Job):  # and not a stop that came too late for the last one
                context = Context(job, body, parent, settings)
                del body
                with suppress(Dropped):
                    send(parent, *outcome_of(context))


def outcome_of(context: Context) -> tuple[Reply | Refusal, bytes]:
    try:
        body, mimetype = ROUTES[context.job.route](context)
    except (Dropped, ConnectionError):
        raise
    except Refusal as refusal:
        return copy(refusal), b""  # without its traceback, which holds the whole request
    except ProblemError as error:
        return Refusal.at(error.pointer, error.detail, error.code), b""
    except MemoryError:
        return Refusal("too_large", "This request needs more memory than the replica has."), b""
    except Exception as error:
        return logged_fault(error, context.job.log_fields), b""
    return Reply(mimetype, context.log_fields), body
