"""The whole receiver: 8 satellites, both bands at 20 Msps, a 16 ms ECS every 200 ms."""

import json
import tempfile
from collections import Counter
from pathlib import Path

from .builds import against, builds
from .processes import measure

SECONDS = 66  # the shortest in which OSNMA leads to a position
ROUNDS = 3
SCENARIO = f"""
start = "2025-12-01T12:00:08.6Z"
duration_s = {SECONDS}
[satellites]
count = 8
[e1]
sample_rate_hz = 20e6
[e6]
sample_rate_hz = 20e6
[recs]
period_ms = 200
key_delay = 0
"""


def main():
    with tempfile.TemporaryDirectory() as folder:
        sky = Path(folder)
        (sky / "scenario.toml").write_text(SCENARIO)
        measure("acas", "simulate", sky / "scenario.toml", "--out", sky)
        words = (
            *("acas", "verify", "--json", "--recs", sky / "recs", "--bgd", sky / "bgd.csv"),
            *("--e1", sky / "e1.sigmf-meta", "--e6", sky / "e6.sigmf-meta"),
            *("--merkle-tree", sky / "merkle-tree.xml", "--public-key", sky / "public-key.xml"),
            *("--operator-key", sky / "operator.pub.pem"),
        )
        both = builds()
        # They take turns, so that a machine whose speed drifts slows both alike.
        rounds = [[build.measure(*words) for build in both] for _ in range(ROUNDS)]
    costs = {
        build.name: sorted(runs, key=lambda cost: cost.cpu_s)[ROUNDS // 2]
        for build, *runs in zip(both, *rounds, strict=True)
    }
    for name, cost in costs.items():
        report(name, cost)
    loads = [cost.cpu_s / SECONDS for cost in costs.values()]
    print(f"CPU for a second of signal: {against(loads, 0.5)}")


def report(name, cost):
    lines = [json.loads(line) for line in cost.output.splitlines()]
    correlated = sum(line.get("residual_m") is not None for line in lines)
    positions = Counter(line["status"] for line in lines if line["type"] == "position")
    print(f"{name}: {correlated} ECS found in {SECONDS} s of signal; positions {dict(positions)}")
    print(f"  {SECONDS / cost.wall_s:.2f} times real time; peak memory {cost.peak_mb:.0f} MB")
