"""`make oldest`: runs a few tests with the Python that is named, which has only the product and pytest."""

import os
import subprocess
import sys

from tests.integration.buckets import moto_server, new_bucket, s3_at

TESTS = [
    "tests/oldest/uses.py",
    "tests/integration/test_results.py::test_filters_give_the_same_rows_in_each_format",
    "tests/integration/test_results.py::test_any_part_is_that_of_the_whole",
]

# moto needs newer packages than those on trial, so it runs here.
with moto_server() as (_, port), s3_at(port):
    variables = os.environ | {"SIDESWAY_STORE_URL": new_bucket()}
    sys.exit(subprocess.run([sys.argv[1], "-m", "pytest", "--quiet", *TESTS, *sys.argv[2:]], env=variables).returncode)
