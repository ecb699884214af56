"""Reading 1,000 sites at 1,000 times with gaps, against np.loadtxt on the bare numbers."""

import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from metapop_core import read_data

from .timing import compare

SIZE = 1000


def main() -> None:
    random = np.random.default_rng(0)
    values = random.lognormal(3, 1, (SIZE, SIZE)).round(2)
    cells = np.where(random.random(values.shape) < 0.1, "NA", values.astype(str)).tolist()
    years, sites = [str(1001 + n) for n in range(SIZE)], [f"S{n}" for n in range(SIZE)]
    forms: dict[str, list[Sequence[str]]] = {
        "times in rows": [["year", *sites], *([years[t], *cells[t]] for t in range(SIZE))],
        "sites in rows": [["site", *years], *zip(sites, *cells, strict=True)],
        "long": [
            ["year", "site", "count"],
            *([years[t], sites[s], cells[t][s]] for t, s in np.ndindex(SIZE, SIZE)),
        ],
    }
    texts = {form: "\n".join(map(",".join, rows)) for form, rows in forms.items()}
    del forms, cells
    with TemporaryDirectory() as folder:
        bare, path = Path(folder, "bare.csv"), Path(folder, "table.csv")
        np.savetxt(bare, values, "%g", ",")
        for form, text in texts.items():
            path.write_text(text)
            sides = partial(read_data, path), partial(np.loadtxt, bare, delimiter=",")
            compare(f"{form} / loadtxt", *sides, rounds=2, clock=time.process_time)


if __name__ == "__main__":
    main()
