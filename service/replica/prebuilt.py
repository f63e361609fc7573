"""Kernels compiled into the image, for whichever CPU it later runs on.

Code built for a newer CPU crashes an older one. So the image holds a cache for each of a few
feature levels, and a start picks the best that fits.
This module must run before numba is imported.
"""

import os
import platform
import subprocess
import sys
from pathlib import Path

from llvmlite.binding import get_host_cpu_features

AVX2 = "avx avx2 bmi bmi2 cx16 f16c fma lzcnt movbe popcnt sahf sse3 sse4.1 sse4.2 ssse3 xsave"
# Best first. The names are LLVM's.
X86_LEVELS = {
    "x86-64-v4": f"{AVX2} avx512bw avx512cd avx512dq avx512f avx512vl".split(),
    "x86-64-v3": AVX2.split(),
}


def supported_levels() -> list[str]:
    if platform.machine() != "x86_64":
        return ["generic"]
    features = get_host_cpu_features()
    return [level for level, needs in X86_LEVELS.items() if all(map(features.get, needs))]


def environment(level: str) -> dict[str, str]:
    features = ",".join(f"+{feature}" for feature in X86_LEVELS.get(level, ()))
    return {"NUMBA_CPU_NAME": level, "NUMBA_CPU_FEATURES": features}


def build(folder: Path) -> None:
    """Compile for each level that this machine can run."""
    folder.mkdir(parents=True)
    command = [sys.executable, "-c", "import qapnet; qapnet.load_kernels()"]
    builders = [
        subprocess.Popen(
            command, env=os.environ | environment(level) | {"QAPNET_CACHE_DIR": str(folder / level)}
        )
        for level in supported_levels()
    ]
    if any([builder.wait() for builder in builders]):  # noqa: C419 - wait for all of them
        sys.exit("The kernels did not compile.")
    for cache in folder.iterdir():
        cache.chmod(0o755)


def adopt() -> None:
    """Use QAPNET_PREBUILT_KERNELS if it has a level for this CPU. Otherwise the start compiles."""
    folder = os.environ.get("QAPNET_PREBUILT_KERNELS")
    if not folder or "NUMBA_CPU_NAME" in os.environ:
        return
    for level in supported_levels():
        if Path(folder, level).is_dir():
            os.environ.update(environment(level))
            return


if __name__ == "__main__":
    build(Path(sys.argv[1]))
