"""The manual and the examples do what they say."""

import os
import re
import shutil
import signal
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from answers import assert_close, call, each_operator, noise, stable
from files import ROOT, SAMPLE_DATA, helicon, run_page, wait_until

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


@pytest.mark.slow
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
def test_the_flow_redoes_just_what_is_called_for(folder):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "MFLAGS"))}

    def make(*words, status=0):
        done = subprocess.run(["make", *words], env=environment, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return sorted(re.findall(r"-o (\S+)", done.stdout))

    shutil.copytree(ROOT / "examples/flow", folder, dirs_exist_ok=True)
    make(status=2)
    shot, both = (SAMPLE_DATA / "marine/1.sgy").read_bytes(), ["done/a.sgy", "done/b.sgy"]
    (folder / "raw").mkdir()
    (folder / "raw/a.sgy").write_bytes(shot)
    os.mkfifo("raw/b.sgy")  # its step gets half a shot, and waits for the rest
    with subprocess.Popen(["make"], env=environment, start_new_session=True) as run, open("raw/b.sgy", "wb") as fifo:
        fifo.write(shot[: len(shot) // 2])
        fifo.flush()
        wait_until(lambda: any(folder.glob("done/.b.sgy.*")))
        os.killpg(run.pid, signal.SIGTERM)
        assert run.wait(60) != 0
        wait_until(lambda: sorted(os.listdir("done")) == ["a.sgy", "a.sgy.d", "a.sgy.json"])

    os.remove("raw/b.sgy")
    shutil.copy("raw/a.sgy", "raw/b.sgy")
    assert make("-j2") == ["done/b.sgy", "pictures/a.png", "pictures/b.png"]
    shutil.copytree("done", "approved")
    assert make("-n", "OPTIONS=--gather none")[:2] == both
    assert make() == make("check") == []
    assert make("-n", "PLOT=--agc 1s") == ["pictures/a.png", "pictures/b.png"]
    os.utime("raw/a.sgy")
    assert make("check") == ["done/a.sgy"]
    assert make(*both, "OPTIONS=--gather none") == make(*both) == both
    Path("windows.txt").write_text("offset start end\n0 1s 2s\n")
    assert make("-k", "check", status=2) == both
    assert make("-j2", "clean", "all") == [*both, "pictures/a.png", "pictures/b.png"]
    shutil.copytree("done", "approved", dirs_exist_ok=True)
    assert make("check") == []
    os.remove("raw/b.sgy")
    make("check", status=2)
    for name in "c.SGY", "d.segy":
        shutil.copy("raw/a.sgy", f"raw/{name}")
    assert make("-j2") == ["done/c.SGY", "done/d.segy", "pictures/c.png", "pictures/d.png"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning:obspy", "ignore::DeprecationWarning")
@pytest.mark.parametrize("microseconds", [125, 250, 1000])
def test_seg_2_is_converted_with_obspy(microseconds, folder):
    def strings(*texts):
        packed = b"".join(struct.pack("<H", len(text) + 3) + text.encode() + b"\0" for text in texts) + bytes(2)
        return packed + bytes(-len(packed) % 4)

    x, traces = np.round(1000 * noise(3, 200)), []
    for number, trace in enumerate(x):
        words = f"SAMPLE_INTERVAL {microseconds / 1e6}", "DELAY -0.01", "DESCALING_FACTOR 0.5", "SOURCE_LOCATION 4.0"
        text = strings(*words, f"RECEIVER_LOCATION {2.0 * number} 0 0")
        traces.append(
            struct.pack("<HHIIB19x", 0x4422, 32 + len(text), 800, 200, 2) + text + trace.astype("<i4").tobytes()
        )
    text = strings("ACQUISITION_DATE 01/JAN/2020", "ACQUISITION_TIME 10:00:00")
    places = np.cumsum([44 + len(text), *map(len, traces[:-1])])
    head = struct.pack("<HHHHB2sB2s18x3I", 0x3A55, 1, 12, 3, 1, b"", 1, b"\n", *places)
    Path("shot.dat").write_bytes(head + text + b"".join(traces))
    assert "SEG-2" in helicon("info", "shot.dat", status=1).stderr

    run_page("docs/trace-formats.md")
    [block] = read_traces("shot.sgy")
    assert (block.dt, block["offset"].tolist(), block["delrt"].tolist()) == (microseconds / 1e6, [-4, -2, 0], [-10] * 3)
    assert_close(block.samples, 0.5 * x)


def test_the_readmes_rule_for_make(folder):
    Path("Makefile").write_text(re.findall(r"```make\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[0])
    shutil.copy(SAMPLE_DATA / "ghost.txt", folder)
    os.symlink(SAMPLE_DATA, "raw")
    subprocess.run(["make", "deghosted/shot.sgy"], check=True)
    subprocess.run([sys.executable, SAMPLE_DATA / "check_demo.py", "deghosted/shot.sgy"], check=True)
