import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from metapop_core.analysis.scans import scan as engine

# Six chunks, with vectors, ranges, invalid cells and cells that diverge.
SCENARIO = "model=logistic&lyapunov_steps=100&transient=20&steps=20"
ASKED = ("L", "error", "spectrum", "--details", "--over", "sites=2:7:6", "--over", "m=0:1.5:4")
SCAN = ("scan", SCENARIO, *ASKED, "--over", "r=3.5:4.5:3")


@pytest.fixture
def chunks(monkeypatch):
    """Counts the chunks that are computed, and presses Ctrl+C when `stop_at` are."""
    seen, estimates = SimpleNamespace(count=0, stop_at=None), engine.estimates

    def counting(*arguments):
        if seen.count == seen.stop_at:
            seen.stop_at = None
            raise KeyboardInterrupt
        seen.count += 1
        return estimates(*arguments)

    monkeypatch.setattr(engine, "estimates", counting)
    return seen


@pytest.fixture
def stopped(run, chunks, tmp_path):
    """A scan that was interrupted after four chunks."""
    whole, file = run(*SCAN)[1], tmp_path / "scan [1].csv"
    total, chunks.count, chunks.stop_at = chunks.count, 0, 4
    file.write_text("older results")
    status, _, err = run(*SCAN, "-o", file)
    assert (status, "resumes" in err, file.read_text()) == (130, True, "older results")
    [record] = tmp_path.glob("*.resume")
    chunks.count = 0
    return SimpleNamespace(whole=whole, file=file, record=record, total=total)


def test_an_interrupted_scan_computes_only_the_rest(run, chunks, stopped, tmp_path):
    status, _, err = run(*SCAN, "-o", stopped.file)
    assert (status, chunks.count, "Resuming" in err) == (0, stopped.total - 4, True)
    assert (stopped.file.read_text(), list(tmp_path.iterdir())) == (stopped.whole, [stopped.file])


@pytest.mark.parametrize(
    ("damage", "kept"),
    [
        (lambda text: text[:-30], 3),
        (lambda text: text.replace(b" [1, ", b" [5, "), 3),
        (lambda text: text.replace(b'"value": [', b'"value": [1', 1), 3),
        (lambda text: b"\x80\x04 junk\0\xff\n" + text + bytes(500), 3),
        (lambda text: text[::-1], 0),
    ],
)
def test_only_the_damaged_chunks_are_computed_again(run, chunks, stopped, damage, kept):
    stopped.record.write_bytes(damage(stopped.record.read_bytes()))
    chunks.stop_at = 1  # what is added after the damage must be kept too
    assert "damaged" in run(*SCAN, "-o", stopped.file)[2]
    assert run(*SCAN, "-o", stopped.file)[0] == 0
    assert (chunks.count, stopped.file.read_text()) == (stopped.total - kept, stopped.whole)


@pytest.mark.parametrize(
    "other",
    [
        ("scan", f"{SCENARIO}&seed=2", *SCAN[2:]),
        (*SCAN[:-1], "r=3.5:4.4:3"),
        ("scan", SCENARIO, "transverse", *SCAN[3:]),
    ],
)
def test_another_scan_neither_uses_nor_spoils_the_record(run, chunks, stopped, tmp_path, other):
    before, expected = stopped.record.read_bytes(), run(*other)[1]
    chunks.count, chunks.stop_at = 0, 1
    assert "left alone" in run(*other, "-o", stopped.file)[2]
    [own] = set(tmp_path.glob("*.resume")) - {stopped.record}
    own.write_bytes(before)  # even under its name
    assert "Resuming" not in run(*other, "-o", stopped.file)[2]
    assert (stopped.file.read_text(), stopped.record.read_bytes()) == (expected, before)


KILLED_AFTER_FOUR_CHUNKS = """
import itertools, os, signal, app
from metapop_core.analysis.scans import scan

count, estimates = itertools.count(), scan.estimates
scan.estimates = lambda *arguments: (
    estimates(*arguments) if next(count) < 4 else os.kill(os.getpid(), signal.SIGKILL)
)
app.main()
"""


def test_a_killed_scan_resumes(run, chunks, tmp_path):
    scan = ["scan", "r=3&steps=20&transient=0", "error", "--over", "sites=2:7:6"]
    whole, file = run(*scan)[1], tmp_path / "scan.csv"
    command = [sys.executable, "-c", KILLED_AFTER_FOUR_CHUNKS, *scan, "-o", file]
    assert subprocess.call(command, cwd=Path(__file__).parents[3]) == -signal.SIGKILL
    chunks.count = 0
    assert (run(*scan, "-o", file)[0], chunks.count) == (0, 2)
    assert (file.read_text(), list(tmp_path.iterdir())) == (whole, [file])
