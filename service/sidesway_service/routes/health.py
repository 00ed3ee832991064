"""Probes for whatever watches the service."""

from flask import Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from werkzeug.exceptions import ServiceUnavailable

from sidesway_service.metrics import exposition
from sidesway_service.problems import documented
from sidesway_service.routes.exchange import blueprint, dispatcher, reply
from sidesway_spec.api import Health
from sidesway_worker.redis_check import RedisUnfit, check_rights, explained

api = blueprint("health")


@api.get("/healthz", responses={200: Health})
def get_health() -> Response:
    """Whether the API answers"""
    return reply(Health(status="ok"))


@api.get("/readyz", responses={200: Health, **documented(503)})
def get_readiness() -> Response:
    """Whether a job would run now
    That takes the store, Redis and a live worker.
    """
    faults = []
    try:
        dispatcher().store.check()
    except OSError as error:
        faults.append(f"the store cannot be used ({error.strerror})")
    try:
        with explained(dispatcher().redis):
            check_rights(dispatcher().redis, dispatcher().queue)
            if not dispatcher().board.live_workers():
                faults.append("no worker is alive")
    except RedisUnfit as fault:
        faults.append(str(fault))
    if faults:
        raise ServiceUnavailable("; ".join(faults))
    return reply(Health(status="ok"))


@api.get("/metrics", responses={200: {"description": "OK", "content": {"text/plain": {"schema": {"type": "string"}}}}})
def get_metrics() -> Response:
    """Figures for Prometheus"""
    return Response(exposition(dispatcher()), content_type=CONTENT_TYPE_PLAIN_0_0_4)
