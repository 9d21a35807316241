"""Runs `acas` in a process that is forked from one which has already done the imports.

Most commands in the tests take less time than their imports. Each still has a process of its own,
starts in the real launcher and ends as Python does. The manual's commands, the packaging tests and
test_start.py start from nothing.
"""

import ctypes
import gc
import json
import os
import runpy
import shutil
import socket
import subprocess
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

_MOST_REQUEST_BYTES = 1 << 17
# What the commands import only once they need it.
_LATE_IMPORTS = (
    "blocks.e1_tracker",
    "blocks.osnma_verifier",
    "blocks.receiver_source",
    "recs.fetch",
    "recs.publication",
    "report.page",
)


class _Parent:
    def __init__(self) -> None:
        self._link, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self._process = subprocess.Popen([sys.executable, "-P", __file__], stdin=theirs)

    def run(self, words: list[str], cwd: Path | str) -> subprocess.CompletedProcess[str]:
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
            request = json.dumps([words, os.path.abspath(cwd)]).encode()
            socket.send_fds(self._link, [request], [out.fileno(), err.fileno()])
            status = int(self._link.recv(16))
            out.seek(0)
            err.seek(0)
            return subprocess.CompletedProcess(["acas", *words], status, out.read(), err.read())

    def close(self) -> None:
        self._link.close()
        self._process.wait()


# One for each environment, which modules read as they are imported.
_parents: dict[frozenset[tuple[str, str]], _Parent] = {}


def run_acas(words: list[str], cwd: Path | str = ".") -> subprocess.CompletedProcess[str]:
    """One command at a time."""
    environment = frozenset(item for item in os.environ.items() if item[0] != "PYTEST_CURRENT_TEST")
    if environment not in _parents:
        _parents[environment] = _Parent()
    return _parents[environment].run(words, cwd)


def close() -> None:
    while _parents:
        _parents.popitem()[1].close()


def _import_the_commands() -> None:
    from gnuradio.acas.cli.main import COMMANDS

    for name in (*(f"cli.{command}" for command in COMMANDS), *_LATE_IMPORTS):
        import_module(f"gnuradio.acas.{name}")
    # A collection would touch every object, and so copy the pages that the processes share.
    gc.freeze()


def _fork() -> int:
    """GNU Radio's library keeps idle threads for ControlPort, and a child has none of them.

    Their destructor would wait for ever, so the child leaves once Python has finished.
    """
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if not child:
        libc = ctypes.CDLL(None)
        libc.on_exit(libc._exit, None)
    return child


def _fork_on_request() -> list[str]:
    """Returns the command's words, in each child."""
    with socket.socket(fileno=os.dup(0)) as link:
        with open(os.devnull) as nothing:
            os.dup2(nothing.fileno(), 0)
        while True:
            request, outputs, *_ = socket.recv_fds(link, _MOST_REQUEST_BYTES, 2)
            if not request:
                sys.exit()
            child = _fork()
            for number, output in enumerate(outputs, 1):
                if not child:
                    os.dup2(output, number)
                os.close(output)
            if not child:
                words, folder = json.loads(request)
                os.chdir(folder)
                return words
            link.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


if __name__ == "__main__":
    _import_the_commands()
    sys.argv = [shutil.which("acas"), *_fork_on_request()]
    runpy.run_path(sys.argv[0], run_name="__main__")
