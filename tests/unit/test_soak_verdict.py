"""The soak's verdict can fail."""

import pyarrow as pa
import pytest

import sidesway
from benchmarks.report import Disagreement
from benchmarks.soak import Delivery, verify
from tests.integration.serving import shaking


def test_a_lost_job_a_doubled_job_a_doubled_run_and_a_lost_webhook_are_each_caught():
    job = shaking(2)
    tables = dict(sidesway.run(job))
    twice = tables | {"runs": pa.concat_tables([tables["runs"]] * 2)}
    verify([job], [Delivery("a", tables, 0)], ["a"], ["a"])
    for delivered, stored, notified in [(tables, "", "a"), (tables, "ab", "a"), (twice, "a", "a"), (tables, "a", "")]:
        with pytest.raises(Disagreement):
            verify([job], [Delivery("a", delivered, 0)], list(stored), list(notified))
