"""Measurements behind docs/benchmarks.md. Run each as `python -m benchmarks.<name>`."""

import os

# Every figure is for one thread, SciPy's linear algebra included.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
