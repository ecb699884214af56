"""Speed, as ratios measured in one run. See docs/performance.md."""

import os

# BLAS reads these when NumPy is first imported. Spawned workers inherit them.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"
