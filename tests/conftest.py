import gc
import json
import os
import subprocess
import threading

import pytest
import warm_command
from hypothesis import HealthCheck, settings
from support.data import DATA

# Before NumPy loads. OpenBLAS's threads spin after each call, and gain nothing on our matrices.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionfinish():
    warm_command.close()


def pytest_collection_finish():
    """Or each full collection would walk through every module and test again."""
    gc.freeze()


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings and official test vectors."""
    if not DATA.is_dir():
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop(f"no test data at {DATA}; set ACAS_TEST_DATA")
    return DATA


class Outcome(subprocess.CompletedProcess):
    def lines(self, kind):
        """The JSON lines of one type."""
        return [line for line in map(json.loads, self.stdout.splitlines()) if line["type"] == kind]

    def refusal(self):
        """The one line with which bad input was refused."""
        assert self.returncode == 2, self.stderr
        (line,) = self.stderr.splitlines()
        return line


@pytest.fixture(scope="session")
def acas():
    """Runs the command as a user does. With `fresh`, it also does its own imports."""

    def run(*words, fresh=False, **options):
        words = list(map(str, words))
        alone = threading.current_thread() is threading.main_thread()
        if not fresh and alone and options.keys() <= {"cwd"}:
            done = warm_command.run_acas(words, **options)
        else:
            done = subprocess.run(["acas", *words], capture_output=True, text=True, **options)
        assert "Traceback" not in done.stderr, done.stderr
        return Outcome(done.args, done.returncode, done.stdout, done.stderr)

    return run
