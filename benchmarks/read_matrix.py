"""Reading a matrix of 1,000 sites, against np.loadtxt on its bare numbers."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from metapop_core import read_network

from .timing import compare

SITES = 1000


def main() -> None:
    random = np.random.default_rng(0)
    full = random.random((SITES, SITES))
    labels = [f'"Reef {site}"' for site in range(SITES)]
    with TemporaryDirectory() as folder:
        bare, labelled = Path(folder, "bare.csv"), Path(folder, "labelled.csv")
        for name, weights in {"full": full, "1% filled": full * (full < 0.01)}.items():
            np.savetxt(bare, weights, "%.6g", ",")
            rows = zip(labels, bare.read_text().splitlines(), strict=True)
            text = "\n".join(map(",".join, [['""', *labels], *rows]))
            labelled.write_text(text.replace(",", ";").replace(".", ","))
            plain = partial(np.loadtxt, bare, delimiter=",")
            for saved, path in {"bare": bare, "as R's write.csv2 saves it": labelled}.items():
                ours = partial(read_network, path, values="weights")
                compare(f"{name}, {saved} / loadtxt", ours, plain, at_most=3)


if __name__ == "__main__":
    main()
