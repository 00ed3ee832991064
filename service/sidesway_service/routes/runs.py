"""One run of a finished job, done again on demand. Nothing is stored."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer

import pyarrow.parquet as pq
from flask import Response
from pydantic import Field
from werkzeug.exceptions import Conflict, NotFound

from sidesway._analyses.replay import NoReplay, replay
from sidesway._analyses.shaking import ShakingStudy
from sidesway._analyses.study import FAILED
from sidesway._engine import Control, Halted, prepare
from sidesway_service.checkers.forwarding import costly
from sidesway_service.problems import documented
from sidesway_service.routes.exchange import IdPath, Parameters, blueprint, dispatcher, find_ticket, reply
from sidesway_service.routes.finished import open_table
from sidesway_spec.replay import Replay

LONGEST_SECONDS = 30

api = blueprint("runs")


class RunPath(IdPath):
    run: int = Field(ge=0, lt=2**31)


class Choice(Parameters):
    hinge: int | None = Field(None, ge=0, description="Whose loop, by its place in `hinges`. Else the worst one's.")


@api.get("/v1/jobs/<id>/runs/<run>", responses={200: Replay, **documented(404, 409, 503)})
@costly
def replay_run(path: RunPath, query: Choice) -> Response:
    """Replay a run of a time history or an IDA
    Gives its histories, a hinge's loop and the frame's poses, thinned for drawing.
    """
    ticket = find_ticket(path.id)
    if ticket.analysis not in ("time_history", "ida"):
        raise Conflict(f"only the runs of a time_history or an ida can be replayed; this job is a {ticket.analysis}")
    with open_table(ticket, "runs") as file:
        rows = pq.read_table(file, filters=[("run", "=", path.run)], use_threads=False).to_pylist()
    if not rows:
        raise NotFound(f"this job has no run {path.run}")
    row = rows[0]
    if row["status"] == FAILED:
        raise Conflict(f"the run failed: {row['message']}")
    with _time_limit() as control:
        # The other motions stay, as they bear on the scaling. The checks bear on no run.
        study = prepare(dispatcher().store.job(ticket.id).model_copy(update={"checks": []}))
        assert isinstance(study, ShakingStudy)
        return reply(replay(study, row["motion"], row["scale"], query.hinge, control))


@contextmanager
def _time_limit() -> Iterator[Control]:
    control = Control()
    timer = Timer(LONGEST_SECONDS, control.halt)
    try:
        timer.start()
        yield control
    except Halted:
        raise Conflict(
            f"the replay passed its limit of {LONGEST_SECONDS} s; run it as a job with 'histories'"
        ) from None
    except NoReplay as error:
        raise Conflict(str(error)) from None
    finally:
        timer.cancel()
