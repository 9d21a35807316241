import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy
import pytest
from gnuradio import acas as package

STAGE = Path(package.__file__).parents[2]
ROOT = Path(__file__).resolve().parents[2]
MAJOR, MINOR = map(int, numpy.__version__.split(".")[:2])
REAL_NUMPY = f"""import sys
sys.path.insert(0, {str(Path(numpy.__file__).parents[1])!r})
del sys.modules["numpy"]
import numpy
"""


@pytest.fixture
def copy(tmp_path):
    """An installation under a prefix of its own, to break. Returns its package's folder."""
    ignore = shutil.ignore_patterns("__pycache__")
    folder = tmp_path / "lib/gnuradio/acas"
    shutil.copytree(STAGE / "gnuradio/acas", folder, ignore=ignore, ignore_dangling_symlinks=True)
    shutil.copytree(STAGE / "bin", tmp_path / "lib/bin")
    shutil.copytree(ROOT / "grc", tmp_path / "share/gnuradio/grc/blocks")
    # Importing every dependency takes seconds, and one test of that is enough.
    listed = (folder / "requirements.txt").read_text()
    (folder / "requirements.txt").write_text(re.search("numpy.*", listed)[0])
    return folder


def add_numpy(folder, version):
    """One that is as loud as a NumPy that does not fit."""
    (folder / "numpy").mkdir(parents=True)
    (folder / "numpy/__init__.py").write_text("raise SystemError('a page of text\\n' * 100)")
    (folder / f"numpy-{version}.dist-info").mkdir()
    (folder / f"numpy-{version}.dist-info/METADATA").write_text(f"Name: numpy\nVersion: {version}")


def command(folder, *words, python=sys.executable, **variables):
    ours = ("PYTHONPATH", "GRC_BLOCKS_PATH")
    environment = {name: value for name, value in os.environ.items() if name not in ours}
    launcher = folder.parents[1] / "bin/acas"
    done = subprocess.run(
        [python, launcher, *words], env=environment | variables, capture_output=True, text=True
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def examine(folder, **options):
    done = command(folder, "doctor", "--json", **options)
    checks = [json.loads(line) for line in done.stdout.splitlines()]
    assert done.returncode == 2 * any(check["status"] == "problem" for check in checks)
    return {check["check"]: "{status}: {text}; {fix}".format(**check) for check in checks}


def test_the_checkout_is_healthy(acas):
    done = acas("doctor", fresh=True)
    assert done.returncode == 0, done.stdout
    lines = [line.split()[:2] for line in done.stdout.splitlines()]
    assert all(["ok", name] in lines for name in ("python", "modules", "dependencies"))


def test_a_python_without_gnu_radio_or_any_dependency(copy, tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv"], check=True)
    python = tmp_path / "venv/bin/python"
    with open(copy / "requirements.txt", "a") as file:
        file.write("\nnequick>=1.0")
    checks = examine(copy, python=python)
    assert checks["python"].startswith(f"problem: {python}")
    assert "/usr/bin/python3 -m venv --system-site-packages" in checks["python"]
    assert checks["dependencies"].startswith("problem: numpy is missing; nequick is missing; ")
    pip = f"{python} -m pip install"
    fix = f"; {pip} 'numpy=={MAJOR}.{MINOR}.*' && {pip} --no-deps 'nequick>=1.0'"
    assert checks["dependencies"].endswith(fix)
    refusal = command(copy, "report", "log", python=python)
    assert refusal.returncode == 2 and "run 'acas doctor'" in refusal.stderr


def test_another_pybind11_and_missing_block_files(copy, tmp_path):
    (library,) = copy.glob("bindings/*.so")
    library.write_bytes(re.sub(rb"_internals_v\d", b"_internals_v0", library.read_bytes()))
    shutil.rmtree(tmp_path / "share")
    checks = examine(copy)
    assert checks["modules"].startswith("problem: pybind11 mismatch: acas-bindings.")
    assert "has v0" in checks["modules"] and "pybind11-dev" in checks["modules"]
    assert checks["grc"].startswith("problem: the acas_*.block.yml files are not installed")


def test_modules_of_another_python_a_later_numpy_and_unseen_blocks(copy, tmp_path):
    for library in copy.glob("bindings/*.so"):
        library.rename(library.with_name(library.name.replace("cpython-3", "cpython-9")))
    add_numpy(tmp_path / "lib", f"{MAJOR + 1}.1.0")
    (tmp_path / "lib/numpy/__init__.py").write_text(REAL_NUMPY)
    checks = examine(copy)
    assert "was built for another Python" in checks["modules"]
    assert checks["dependencies"].startswith(
        f"problem: numpy {MAJOR + 1}.1.0 in {tmp_path}/lib is not <{MAJOR + 1}"
    )
    assert f"cannot see the blocks: it does not search {tmp_path}/share" in checks["grc"]


@pytest.mark.parametrize("version", [f"{MAJOR + 1}.0.0", f"{MAJOR - 1}.26.4"])
def test_a_numpy_that_does_not_fit_gets_one_line_and_the_first_fix(copy, tmp_path, version):
    folder = tmp_path / "theirs"
    add_numpy(folder, version)
    built_for = f"GNU Radio and gr-acas were built for NumPy {MAJOR}.{MINOR}; run 'acas doctor'"
    refusal = command(copy, "demo", PYTHONPATH=str(folder))
    (line,) = refusal.stderr.splitlines()
    assert refusal.returncode == 2
    assert line.startswith(f"acas: numpy {version} in {folder}") and line.endswith(built_for)

    done = subprocess.run(
        [sys.executable, "-c", "from gnuradio import acas"],
        env=os.environ | {"PYTHONPATH": f"{folder}:{STAGE}"},
        capture_output=True,
        text=True,
    )
    assert done.stderr.endswith(f"ImportError: {line.removeprefix('acas: ')}\n")
    assert "a page of text" not in done.stderr

    (name, first), *others = examine(copy, PYTHONPATH=str(folder)).items()
    assert name == "dependencies" and first.endswith(f"take {folder} off PYTHONPATH")
    fixes = {text.rpartition("; ")[2] for _, text in others}
    assert fixes == {"", "mend NumPy, then run the doctor again"}


def test_an_old_python_gets_one_line():
    needs = "gr-acas needs Python 3.11 or later"
    start = "import runpy, sys; sys.version_info = (3, 10, 12); "
    program = f"{start}runpy.run_path({str(STAGE / 'bin/acas')!r})"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr == f"acas: {needs}, and {sys.executable} is 3.10\n"
    program = f"{start}from gnuradio import acas"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert f"ImportError: {needs}" in done.stderr


def test_a_module_that_does_not_load_and_blocks_that_grc_cannot_run(copy, tmp_path):
    (library,) = copy.glob("bindings/*.so")
    library.write_bytes(library.read_bytes().replace(b"libgnuradio-acas", b"libgnuradio-gone"))
    checks = examine(copy, GRC_BLOCKS_PATH=str(tmp_path / "share/gnuradio/grc/blocks"))
    assert "they do not load: ImportError: libgnuradio-gone" in checks["modules"]
    assert "sees the blocks, but its /usr/bin/python3 cannot run them" in checks["grc"]


def test_grc_refuses_a_missing_flowgraph(acas, tmp_path):
    assert "no such flowgraph" in acas("grc", "--compile", tmp_path, "absent.grc").refusal()
