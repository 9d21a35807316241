"""How long each lesson takes to authenticate a satellite, as opened, on a virtual screen."""

import json
import tempfile
from pathlib import Path

from .builds import ROOT, Build, against, builds
from .processes import Cost

SLOW = True
LESSONS = ("lesson_1_peak", "lesson_2_late_key", "lesson_3_spoof", "lesson_4_repeater")
WAIT = "satellite=authenticated"


def first_verdict(build: Build, lesson: str) -> Cost:
    """The start and the end of the program included."""
    with tempfile.TemporaryDirectory() as folder:
        private = dict.fromkeys(("XDG_CONFIG_HOME", "XDG_RUNTIME_DIR"), folder)
        build.measure("grcc", "-o", folder, build.root / f"examples/{lesson}.grc", **private)
        cost = build.measure(
            *("xvfb-run", "-a", "-s", "-screen 0 1400x900x24", build.python),
            *(ROOT / "tests/support/presenter.py", Path(folder, f"{lesson}.py"), WAIT),
            QT_QPA_PLATFORM="xcb",
            **private,
        )
    slots = json.loads(cost.output.splitlines()[-1])["slots"]
    assert any(status == "authenticated" for slot in slots for status, _ in slot["satellites"])
    return cost


def main() -> None:
    both = builds()
    for lesson in LESSONS:
        costs = [first_verdict(build, lesson) for build in both]
        for name, seconds in (
            ("wall", [cost.wall_s for cost in costs]),
            ("CPU", [cost.cpu_s for cost in costs]),
        ):
            print(f"{lesson:18} {name:4} {against(seconds, 1 / 3)}", flush=True)
