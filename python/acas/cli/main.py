"""The entry point: finds the command, and turns bad input into one line and status 2."""

import argparse
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from .. import __version__
from ..errors import InputError, Reported, describe
from ..requirements import numpy_misfit

# Each is a module of this package with add_arguments(parser) and run(args) -> exit status.
COMMANDS = {
    "demo": "simulate a sky and authenticate it",
    "verify": "authenticate a recording, or stored snapshots",
    "osnma": "verify the TESLA keys and navigation data of a log",
    "position": "compute positions from a log's verified navigation data",
    "calibrate": "measure a receiver's E6 - E1 hardware bias",
    "simulate": "write a simulated recording with its RECS and keys",
    "recs": "generate, inspect, verify, plan, serve and fetch RECS files",
    "evaluate": "measure error rates by Monte Carlo, beside theory",
    "report": "turn a verdict log into one HTML page",
    "snapshot": "look at a stored snapshot",
    "grc": "open GNU Radio Companion with these blocks, or compile flowgraphs",
    "doctor": "check the installation",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(prog="acas", description="Galileo signal authentication.")
    parser.add_argument("--version", action="version", version=f"gr-acas {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        # Only the command that runs is imported, which keeps the start quick.
        if name in words[:1]:
            module = import_module(f".{name}", __package__)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] == ["--json"]:
        words.append(words.pop(0))
    # Before NumPy loads: OpenBLAS's threads spin after each call, and gain nothing on our matrices.
    # The flowgraphs that GRC runs are the user's own.
    if words[:1] != ["grc"]:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    logging.basicConfig(format="acas: %(message)s", level=logging.WARNING)
    if words[:1] != ["doctor"] and (misfit := numpy_misfit()):
        print(f"acas: {misfit}; run 'acas doctor'", file=sys.stderr)
        return 2
    try:
        args = _parser(words).parse_args(words)
        return int(args.run(args))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, OSError) as error:
        print(f"acas: {describe(error)}", file=sys.stderr)
        return 2
    except Reported:
        return 2
    except ImportError as error:
        print(f"acas: {describe(error)}; run 'acas doctor'", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("acas: interrupted", file=sys.stderr)
        return 130
