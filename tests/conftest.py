import os
import sys

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from helicon_cli import kernels
from helicon_cli.pipeline import threads, transfer
from helicon_cli.traces import reader

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", settings.get_profile("seeded"), derandomize=False, max_examples=20_000)
settings.load_profile("seeded")

# Commands under test are the ones installed beside this Python, whatever the shell has.
os.environ["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
for name in [name for name in os.environ if name.startswith("HELICON_") and name != "HELICON_KERNEL"]:
    del os.environ[name]


@pytest.fixture(scope="session", autouse=True)
def one_core_each():
    """The tests run in a process for each core, and threads of BLAS would only spin in each other's way."""
    with threadpool_limits(1):
        yield


@pytest.fixture(params=kernels.available())
def kernel(request):
    """Runs a test on each instruction set that this machine has, and on the NumPy twin."""
    before = kernels.name()
    kernels.use(request.param)
    yield request.param
    kernels.use(before)


@pytest.fixture
def small_blocks(monkeypatch):
    """Sixteen traces a block, so that small files cross block boundaries and use threads."""
    monkeypatch.setattr(reader, "BLOCK_BYTES", 1)
    monkeypatch.setattr(threads, "_WORTH_SHARING_BYTES", 2000)
    monkeypatch.setattr(transfer, "_QUICK_BYTES", 0)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path
