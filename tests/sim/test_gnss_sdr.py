"""A receiver that we did not write must accept the simulated E1 signal."""

import json
import os
import shutil

import numpy as np
import pytest
from support.gnss_sdr import run_gnss_sdr

# It has no NeQuick, so the whole ionosphere stays in its fix: hence the night.
# Each word comes twice, since its threads do not always catch the first.
SCENARIO = """
start = 2025-12-01T23:59:51Z
duration_s = 64
[receiver]
clock_bias_s = 0.003
clock_drift_ppm = 0.05
[satellites]
count = 7
[e6]
sample_rate_hz = 2e6
[recs]  # E6 is not used, so next to none is made
period_ms = 30000
e6_within_s = 0.25
"""


def test_gnss_sdr_finds_the_true_position(acas, tmp_path, monkeypatch):
    if not shutil.which("gnss-sdr"):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("gnss-sdr is missing")
    (tmp_path / "scenario.toml").write_text(SCENARIO)
    try:
        assert acas("simulate", tmp_path / "scenario.toml", "--out", tmp_path).returncode == 0
        truth = json.loads((tmp_path / "truth.json").read_text())
        svids = [satellite["svid"] for satellite in truth["satellites"]]
        # With GNU Radio's usual buffers, a third of its time goes to switching between threads.
        monkeypatch.setenv("GR_CONF_DEFAULT_BUFFER_SIZE", str(1 << 18))
        # Its runs on one file differ, and one may have no fix. The first that has any is judged.
        for _ in range(3):
            run = run_gnss_sdr(tmp_path / "e1.sigmf-meta", svids, tmp_path)
            if len(run.fixes_ecef_m):
                break
    finally:
        for path in tmp_path.glob("*.sigmf-data"):
            path.unlink()
    assert len(run.fixes_ecef_m) >= 20, run.output
    error_m = np.linalg.norm(run.fixes_ecef_m.mean(axis=0) - truth["ecef_m"])
    print(f"{len(run.fixes_ecef_m)} fixes, whose mean is {error_m:.1f} m from the truth")
    assert error_m < 10
