"""An API and workers, each with a folder of its own, that share only a Redis and a bucket."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from sidesway_service.launch import COMMAND
from tests.integration.buckets import listens, new_bucket, s3_at, seaweed_server
from tests.integration.serving import (
    PORTAL,
    assert_same_as_library,
    free_port,
    long_job,
    running,
    serving,
    shaking,
    until,
)


@pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server")
def test_an_api_and_workers_share_only_redis_and_a_bucket(tmp_path, monkeypatch):
    port = free_port()
    with ExitStack() as stack:
        server, s3_port = stack.enter_context(seaweed_server())
        stack.enter_context(s3_at(s3_port))
        monkeypatch.setenv("SIDESWAY_STORE_URL", new_bucket())
        options = ["--bind", "127.0.0.1", "--port", port, "--dir", tmp_path, "--loglevel", "warning"]
        stack.enter_context(running("redis-server", *options))
        until(lambda: listens(port))
        redis = ["--redis-url", f"redis://127.0.0.1:{port}"]
        for name in ("one", "two"):
            stack.enter_context(running(*COMMAND, "worker", "--workers", 1, "--data", tmp_path / name, *redis))
        _, api = stack.enter_context(serving(tmp_path / "api", "--workers", 0, *redis))

        job = shaking(histories=["floors", "hinges"])
        stored = job | {"model": api.post("/v1/models", json=PORTAL).json()["id"]}
        with ThreadPoolExecutor(4) as pool:
            replies = pool.map(lambda _: api.post("/v1/jobs", json=stored, headers={"Idempotency-Key": "k"}), range(4))
            (id,) = {reply.json()["id"] for reply in replies}
        chunked = api.submit(long_job(12))
        assert_same_as_library(tables := api.tables(id), job)
        assert_same_as_library(api.tables(chunked), long_job(12))
        assert api.get(f"/v1/jobs/{id}/results/floor_history.json").json() == tables["floor_history"].to_pylist()

        def succeeded():
            return [job["id"] for job in api.get("/v1/jobs?status=succeeded").json()["jobs"]]

        assert succeeded() == [chunked, id]
        assert api.delete(f"/v1/jobs/{chunked}").status_code == 204
        assert succeeded() == [id]
        assert [job["id"] for job in api.get("/v1/jobs").json()["jobs"]] == [id]
        assert [model["id"] for model in api.get("/v1/models").json()["models"]] == [stored["model"]]
        assert not list(tmp_path.glob("*/store"))

        server.kill()
        server.wait()
        assert api.get(f"/v1/jobs/{id}").status_code == 503
