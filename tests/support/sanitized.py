"""Builds a fuzzer with AddressSanitizer and UBSan, apart from GNU Radio."""

import os
import platform
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
LIB = ROOT / "lib"
COMPILE = [
    *("c++", "-std=c++17", "-D_GLIBCXX_ASSERTIONS", "-pthread", f"-I{LIB}", f"-I{ROOT}/include"),
    *("-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"),
    "-Wno-subobject-linkage",
]
# As in lib/CMakeLists.txt.
INSTRUCTION_SETS = {"portable": "-DACAS_LANES=4"}
if platform.machine() == "x86_64":
    INSTRUCTION_SETS |= {
        "avx2": "-DACAS_LANES=8 -mavx2 -mfma",
        "avx512": "-DACAS_LANES=16 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mfma",
    }

only_in_ci = pytest.mark.skipif(os.environ.get("CI") != "true", reason="slow; set CI=true")


def build_fuzzer(folder, driver, *patterns, optimise="-O0"):
    """From the driver and the sources in lib/ that match."""
    sources = sorted(path for pattern in patterns for path in LIB.glob(pattern))
    vectorised = [source for source in sources if source.match("*.simd.cc")]
    # As in the build, the others are compiled as one, so that their headers are compiled once.
    others = [LIB / "kernels/isa.cc", *(source for source in sources if source not in vectorised)]
    (folder / "all.cc").write_text("".join(f'#include "{source}"\n' for source in others))
    units = {"driver.o": [driver], "all.o": ["all.cc"]}
    for source in vectorised:
        for name, flags in INSTRUCTION_SETS.items():
            units[f"{name}-{source.stem}.o"] = [f"-DACAS_ISA={name}", *flags.split(), source]
    # One at a time and under the same names in every run, so that the compiler's cache has them.
    cache = ["ccache"] if shutil.which("ccache") else []
    for name, words in units.items():
        command = [*cache, *COMPILE, optimise, "-c", *words, "-o", name]
        subprocess.run(command, cwd=folder, check=True)
    subprocess.run([*COMPILE, optimise, *units, "-o", "fuzz"], cwd=folder, check=True)
    return folder / "fuzz"


def run_fuzzer(fuzzer, *words, **variables):
    """The count that it prints, once it has ended without a finding."""
    done = subprocess.run(
        [fuzzer, *map(str, words)], env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return int(done.stdout)
