"""The manual and the examples do what they say."""

import os
import re
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest
from answers import assert_close, call, each_operator, noise, stable
from files import ROOT, SAMPLE_DATA, run_page, wait_until

from helicon_cli import Filter, read_traces

PAGES = [
    ROOT / "README.md",
    *(page for top in ("docs", "helicon_cli", "benchmarks") for page in sorted((ROOT / top).rglob("*.md"))),
]


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/python.md"])
def test_the_commands_run(page, folder):
    run_page(page)


@each_operator
def test_the_loops_of_the_theory_page_are_the_kernel(operator, kernel, folder):
    loop = run_page("docs/theory.md")[operator.replace("-", "_")]
    a, x = stable(6, complex=True), noise(40, complex=True)
    assert_close(call(Filter(a), operator, x), loop(a.tolist(), x.tolist()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_script_makes_the_sample_data(folder):
    subprocess.run([sys.executable, SAMPLE_DATA / "make_sample_data.py", folder], check=True)
    made, kept = (np.fromfile(path / "shot.bin", "<f4") for path in (folder, SAMPLE_DATA))
    assert np.allclose(made, kept, atol=1e-6)
    for name in (path.relative_to(SAMPLE_DATA) for path in SAMPLE_DATA.rglob("*.sgy")):
        assert (folder / name).read_bytes()[:3840] == (SAMPLE_DATA / name).read_bytes()[:3840]
        assert_close(*(next(read_traces(path / name)).samples for path in (folder, SAMPLE_DATA)), 1e-6)
    assert_close(*(Filter.read(path / "signature.txt").coefficients for path in (folder, SAMPLE_DATA)), 1e-6)


@pytest.mark.slow
def test_preconditioning_saves_iterations():
    report = subprocess.check_output([sys.executable, ROOT / "examples/fill_missing_traces.py"], text=True)
    (plain, plain_error), (helped, helped_error) = re.findall(r"(\d+) iterations, error ([\d.]+)%", report)
    assert max(float(plain_error), float(helped_error)) < 5
    assert 5 * int(helped) < int(plain)


@pytest.mark.slow
def test_the_flow_redoes_an_interrupted_step_and_no_finished_one(folder):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "MFLAGS"))}
    make = ["make", "-f", ROOT / "examples/flow/Makefile", f"GHOST={SAMPLE_DATA / 'ghost.txt'}"]
    shot = (SAMPLE_DATA / "shot.sgy").read_bytes()
    (folder / "raw").mkdir()
    (folder / "raw/a.sgy").write_bytes(shot)
    os.mkfifo("raw/b.sgy")  # its step gets half a shot, and waits for the rest

    with subprocess.Popen(make, env=environment, start_new_session=True) as run, open("raw/b.sgy", "wb") as fifo:
        fifo.write(shot[: len(shot) // 2])
        fifo.flush()
        wait_until(lambda: any(path.stat().st_size for path in folder.glob("whitened/.b.sgy.*")))
        os.killpg(run.pid, signal.SIGTERM)
        assert run.wait(60) != 0
        wait_until(lambda: os.listdir("whitened") == ["a.sgy"])

    os.remove("raw/b.sgy")
    shutil.copy("raw/a.sgy", "raw/b.sgy")
    redone = subprocess.check_output([*make, "-j2"], env=environment, text=True)
    assert re.findall(r"-o (\S+\.(?:sgy|txt))", redone) == ["whitened/b.sgy"]
    assert (folder / "whitened/b.sgy").read_bytes() == (folder / "whitened/a.sgy").read_bytes()
    assert sorted(os.listdir("pictures")) == ["a.png", "b.png", "filter.png"]
    assert subprocess.run([*make, "--question"], env=environment).returncode == 0

    for change, first in ("BAND=8,12,50,70", "whitened/a.sgy"), ("LENGTH=80ms", "pef.txt"):
        make.append(change)
        assert re.findall(r"-o (\S+)", subprocess.check_output(make, env=environment, text=True))[0] == first
