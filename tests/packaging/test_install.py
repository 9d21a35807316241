"""Installs a copy of the checkout in each way that the manual gives, into temporary folders.

Each way builds the C++ itself. The compiler's cache makes that quick, since every build has the
same generator, compiler and place within its source as the one that ./run made.
"""

import json
import os
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import numpy
import pytest
from gnuradio import acas

ROOT = Path(__file__).resolve().parents[2]
SYSTEM_PYTHON = "/usr/bin/python3"
SKY_SVIDS = {2, 3, 5, 8, 13, 15, 25}
FLOWGRAPH = """
options:
  parameters: {id: play, generate_options: no_gui, run_options: run}
  states: {state: enabled}
blocks:
- {name: source, id: acas_recording_source, parameters: {path: "%s"}, states: {state: enabled}}
- {name: sink, id: blocks_file_sink, parameters: {file: played.cf32}, states: {state: enabled}}
connections:
- [source, '0', sink, '0']
metadata: {file_format: 1}
"""

pytestmark = pytest.mark.timeout(1200)


class Shell:
    """A user's shell, which knows nothing of the checkout or its environment."""

    def __init__(self, folder):
        self.folder = folder
        ours = ("PYTHONPATH", "GRC_BLOCKS_PATH", "VIRTUAL_ENV", "LD_LIBRARY_PATH")
        self.variables = {name: value for name, value in os.environ.items() if name not in ours}
        self.variables |= {
            "PATH": "/usr/bin:/bin",
            "CCACHE_BASEDIR": str(folder),
            "CMAKE_GENERATOR": "Ninja",
            "CXX": "/usr/bin/c++",
            "TMPDIR": str(folder),
            "GRC_HIER_PATH": str(folder / "hier"),
            "GRC_PREFS_PATH": str(folder / "grc.conf"),
            "CMAKE_BUILD_PARALLEL_LEVEL": str(len(os.sched_getaffinity(0))),
        }

    def __call__(self, *words, status=0, cwd=None, **variables):
        done = subprocess.run(
            [str(word) for word in words],
            cwd=cwd or self.folder,
            env=self.variables | {name: str(value) for name, value in variables.items()},
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
        assert "Traceback" not in done.stderr, done.stderr
        return done.stdout


def json_lines(output):
    return [json.loads(line) for line in output.splitlines()]


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    yield Shell(folder)
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def cmake_options():
    """Those of the development build that bear on the compiler's cache."""
    cache = (ROOT / "build" / "CMakeCache.txt").read_text()
    options = re.findall(r"^(ACAS_WERROR|CMAKE_CXX_COMPILER_LAUNCHER):\w+=(.*)", cache, re.M)
    return [f"-D{name}={value}" for name, value in options]


@pytest.fixture(scope="module")
def repository(shell):
    """The working tree, committed."""
    copy = shell.folder / "repository"
    names = shell("git", "-C", ROOT, "ls-files", "-z", "-co", "--exclude-standard").split("\0")
    for name in filter(lambda name: (ROOT / name).is_file(), names):
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, copy / name)
    git = ("git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.org")
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
        shell(*git, *words)
    return copy


@pytest.fixture(scope="module")
def built(shell, repository, cmake_options):
    """What CMake installs and packages. Its source and build are hidden afterwards."""
    source, prefix = shell.folder / "source", shell.folder / "my prefix"
    build = source / "build"
    shell("git", "clone", repository, source)
    shell("cmake", "-S", source, "-B", build, f"-DCMAKE_INSTALL_PREFIX={prefix}", *cmake_options)
    shell("cmake", "--build", build)
    shell("ninja", "install", cwd=build)
    shell("cmake", "-DCMAKE_INSTALL_PREFIX=/usr", "..", cwd=build)
    # The modules' way to the library depends on the prefix, and needs room in them.
    shell("cmake", "--build", build)
    shell("cpack", "-B", shell.folder / "packages", cwd=build)
    (package,) = shell.folder.glob("packages/*.deb")
    return build, prefix, package


@pytest.fixture
def hidden_source(built):
    source = built[0].parent
    source.rename(source.with_name("hidden"))
    yield
    source.with_name("hidden").rename(source)


def pip_building(shell, cmake_options, python, *words):
    options = {"CMAKE_ARGS": " ".join(cmake_options), "SKBUILD_BUILD_DIR": "build"}
    return shell(python, "-m", "pip", *words, **options)


@pytest.fixture(scope="module")
def new_venv(shell):
    """Installing pip is most of the work of making one, so that is done once."""
    shell(SYSTEM_PYTHON, "-m", "venv", "with-pip")

    def make(name):
        shell(SYSTEM_PYTHON, "-m", "venv", "--system-site-packages", "--without-pip", name)
        venv = shell.folder / name
        shutil.copytree(shell.folder / "with-pip/lib", venv / "lib", dirs_exist_ok=True)
        return venv

    return make


def check_installation(shell, data, prefix, **grc_variables):
    """The command works from `prefix` alone, and grcc makes a flowgraph that runs."""
    command, sky = prefix / "bin" / "acas", data / "sky"
    checks = {line["check"]: line for line in json_lines(shell(command, "doctor", "--json"))}
    assert f"{acas.__version__} in {prefix}/" in checks["gr-acas"]["text"]
    assert f"with NumPy {numpy.__version__}" in checks["dependencies"]["text"]
    assert f"does not search {prefix}/share" in checks["grc"]["text"]

    words = "--e1 e1.sigmf-meta --e6 e6.sigmf-meta --recs recs-acas --keys keys.csv --json"
    words += " --hardware-bias -21 --sigma 4 --early-search 0"
    output = shell(command, "verify", *words.split(), cwd=sky)
    passed = {line["svid"] for line in json_lines(output) if line.get("status") == "authenticated"}
    assert passed == SKY_SVIDS
    (shell.folder / "sky.jsonl").write_text(output)
    shell(command, "report", "sky.jsonl")
    # Too short for a fix, but it runs every compiled module.
    shell(command, "demo", "--duration", 2, status=1)

    (shell.folder / "play.grc").write_text(FLOWGRAPH % (sky / "e6.sigmf-meta"))
    out = shell.folder / f"{prefix.name}-flowgraph"
    shell(command, "grc", "--compile", out, "play.grc")
    (out / "play.py").unlink()
    blocks = prefix / "share/gnuradio/grc/blocks"
    assert set(os.listdir(blocks)) == set(os.listdir(shell.folder / "repository/grc"))
    shell("grcc", "-o", out, "play.grc", GRC_BLOCKS_PATH=blocks, **grc_variables)
    shell(out / "play.py", cwd=out, **grc_variables)
    assert (out / "played.cf32").stat().st_size == 1_200_000 * 8


def python_path(packages):
    return f"{packages}:{packages}/gr-acas-dependencies"


def test_cmake_install_and_uninstall(shell, data, built):
    build, prefix, _ = built
    assert "100% tests passed" in shell("ctest", "-R", "doctor", cwd=build)
    (packages,) = prefix.glob("lib/python3*/site-packages")
    check_installation(shell, data, prefix, PYTHONPATH=python_path(packages))
    assert (prefix / "include/gnuradio/acas/api.h").is_file()

    (prefix / "bin" / "theirs").touch()
    # Checked first, since a list that CPack had replaced would name the system's folders.
    listed = (build / "installed_files.txt").read_text().splitlines()
    assert all(line.startswith(f"{prefix}/") for line in listed)
    shell("ninja", "uninstall", cwd=build)
    left = {str(path.relative_to(prefix)) for path in prefix.rglob("*") if not path.is_dir()}
    assert left == {"bin/theirs"}
    assert not list(prefix.rglob("*acas*"))


def test_the_debian_package(shell, data, built, hidden_source):
    package, root = built[2], shell.folder / "root"
    assert shell("dpkg-deb", "-f", package, "Version").strip() == acas.__version__
    depends = shell("dpkg-deb", "-f", package, "Depends")
    assert "libgnuradio-runtime" in depends and "python3-numpy" in depends
    # All that it depends on is here, so what runs below is what apt would have installed.
    assert "\n0 upgraded, 1 newly installed" in shell(
        "apt-get", "install", "--simulate", "--no-install-recommends", package
    )
    shell("dpkg-deb", "-x", package, root)
    packages = root / "usr/lib/python3/dist-packages"
    assert set(os.listdir(packages)) == {"gnuradio", "gr-acas.pth", "gr-acas-dependencies"}
    assert os.listdir(packages / "gnuradio") == ["acas"]
    assert not list(packages.glob("gr-acas-dependencies/numpy*"))
    check_installation(shell, data, root / "usr", PYTHONPATH=python_path(packages))


def test_the_wheel(shell, data, repository, cmake_options, new_venv):
    venv, source = new_venv("wheel-venv"), shell.folder / "wheel-source"
    shell("git", "clone", repository, source)
    pip_building(shell, cmake_options, venv / "bin/python", "wheel", "--no-deps", source)
    shutil.rmtree(source)
    (wheel,) = shell.folder.glob(f"gr_acas-{acas.__version__}-*.whl")
    archive = zipfile.ZipFile(wheel)
    assert "gnuradio/__init__.py" not in archive.namelist()
    # pip learns of no other NumPy than the system's, from the wheel or from what it carries.
    names = [name for name in archive.namelist() if name.endswith(("/METADATA", "/PKG-INFO"))]
    records = [archive.read(name) for name in names]
    asked = re.findall(r"Requires-Dist: ((?:numpy|nequick).*)", b"".join(records).decode())
    assert len(records) == 2
    assert asked == ["numpy>=1.24", f"numpy=={numpy.__version__.rpartition('.')[0]}.*"]
    shell(venv / "bin/python", "-m", "pip", "install", wheel)
    assert not list(venv.glob("lib/*/site-packages/numpy*"))
    check_installation(shell, data, venv, PATH=f"{venv}/bin:/usr/bin")

    shell(venv / "bin/python", "-m", "pip", "uninstall", "--yes", "gr-acas")
    assert not [path for path in venv.rglob("*acas*") if path.is_file()]


def test_a_git_url(shell, data, repository, cmake_options, new_venv):
    venv = new_venv("git-venv")
    pip_building(shell, cmake_options, venv / "bin/python", "install", f"git+{repository.as_uri()}")
    assert not list(venv.glob("lib/*/site-packages/numpy*"))
    check_installation(shell, data, venv, PATH=f"{venv}/bin:/usr/bin")


def test_run_gets_over_a_failed_configure_and_a_move(shell, repository, cmake_options):
    first, second = shell.folder / "checkout", shell.folder / "moved checkout"
    shell("git", "clone", repository, first)
    (first / ".venv").symlink_to(ROOT / ".venv")
    strict = {"CI": str("-DACAS_WERROR=ON" in cmake_options).lower()}
    shell(first / "run", "--version", status=2, CXX="/bin/false", **strict)
    assert shell(first / "run", "--version", **strict) == f"gr-acas {acas.__version__}\n"
    first.rename(second)
    assert f"in {second}/build/stage" in shell(second / "run", "doctor", **strict)
