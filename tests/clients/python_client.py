"""Uses the package `generated` as a caller would, in the generator's environment. The argument is a service's URL."""

import io
import json
import sys
from pathlib import Path


def main(url):
    from generated import Client, models
    from generated.api.jobs import get_job, submit_job
    from generated.api.motions import add_motions
    from generated.api.results import get_csv, get_json, get_parquet
    from generated.types import File

    client = Client(url, httpx_args={"trust_env": False})
    record = File(io.BytesIO(b"0\n0.2\n-0.3\n0.1\n0\n"), "pulse.txt")
    form = models.MotionUpload(file=[record], units=models.MotionUploadUnitsType0.G, dt=0.1)
    (motion,) = add_motions.sync(client=client, body=form).motions
    job = models.Job(
        model=models.Frame.from_dict(json.loads(Path("frame.json").read_text())),
        analysis=models.TimeHistory(type_="time_history", scales=[1, 2]),
        motions=[models.StoredMotion(id=motion.id)],
    )
    state = get_job.sync(submit_job.sync(client=client, body=job).id, client=client, wait=80)
    assert state.status == "succeeded", state

    Path("runs.parquet").write_bytes(get_parquet.sync(state.id, "runs", client=client).payload.read())
    Path("runs.csv").write_text(get_csv.sync(state.id, "runs", client=client, columns=["run", "scale"], runs=["1"]))
    tables = {name: get_json.sync(state.id, name, client=client) for name in ("runs", "floor_peaks", "modes")}
    tables["filtered"] = get_json.sync(state.id, "runs", client=client, columns=["scale"])
    print(json.dumps({type(rows[0]).__name__: [row.to_dict() for row in rows] for rows in tables.values()}))


if __name__ == "__main__":
    main(sys.argv[1])
