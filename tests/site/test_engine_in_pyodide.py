"""The engine gives the server's answers in WebAssembly, which has no floating-point flags."""

import json
import math
import subprocess
from pathlib import Path

import pytest

from components.server.assets import ASSETS
from components.site import contents
from components.site.archives import as_bundle, under, write_all
from components.site.downloads import PINS, fetch, program
from tests.core.test_reference_values import ROWS
from tests.site import outcomes

FAILING = [
    ("model=logistic&r=4.5&sites=1", "mean"),
    ("model=logistic&r=4.5&sites=5&m=0.2", "error"),
    ("model=logistic&r=4.5&sites=1", "L"),
    ("model=logistic&r=4.5&sites=3", "largest"),
    ("model=geometric&r=3&sites=2&steps=900", "mean"),
    ("model=custom&equations=x'=sqrt(x - 2) + 1&sites=1&start=uniform&x0_1=12", "mean"),
    ("model=custom&equations=x'=1/(x - 1)&sites=1&start=uniform&x0_1=2", "minimum"),
    ("model=custom&equations=dx/dt=x^2&x0_1=1", "mean"),
    ("model=custom&equations=dx/dt=x^2&space=network&sites=3&start=uniform&x0_1=1", "mean"),
    ("model=custom&equations=dx/dt=ln(x) - 1&x0_1=1", "mean"),
    ("model=logistic&r=3.9&sites=1&noise=0.05", "extinction"),
]
CASES = [(row["scenario"], row["quantity"]) for row in ROWS] + FAILING
SCRIPT = """
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { startPython } from "./runtime.js";

const bundle = new Blob([readFileSync("python.bin")]).stream();
const pyodide = await startPython(pathToFileURL("pyodide/").href, [bundle], resolve("pyodide"));
console.log(pyodide.pyimport("outcomes").as_json(readFileSync(0, "utf8")));
"""


@pytest.fixture(scope="module")
def in_pyodide(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pyodide")
    packages = {name: fetch(pin, print) for name, pin in PINS.items()}
    python = contents.libraries(packages) | contents.own_code()
    python["outcomes.py"] = Path(outcomes.__file__).read_bytes()
    files = {
        "package.json": b'{"type": "module"}',
        "python.bin": as_bundle(python, level=0),
        "runtime.js": (ASSETS / "site/runtime.js").read_bytes(),
        "run.js": SCRIPT.encode(),
    }
    write_all(under("pyodide", contents.pyodide(packages)) | files, folder)
    done = subprocess.run(
        [program("node"), "run.js"],
        cwd=folder,
        input=json.dumps(CASES).encode(),
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr[-2000:].decode()
    return dict(zip(CASES, json.loads(done.stdout), strict=True))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['quantity']}:{row['scenario']}")
def test_reference_value(in_pyodide, row):
    found = in_pyodide[row["scenario"], row["quantity"]]
    assert found["value"] == pytest.approx(float(row["value"]), abs=float(row["tolerance"]))


@pytest.mark.parametrize("case", FAILING, ids=":".join)
def test_a_failing_run_fails_as_on_a_server(in_pyodide, case):
    found, expected = in_pyodide[case], outcomes.outcome(*case)
    assert expected["failure"] or math.isnan(expected["value"])
    assert found["value"] == pytest.approx(expected["value"], nan_ok=True)
    assert (found["reason"], found["failure"]) == (expected["reason"], expected["failure"])
