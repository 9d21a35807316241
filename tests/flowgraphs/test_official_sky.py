"""`acas verify` on a simulated recording of the official test vector's own pages."""

import csv
import json
import math
import shutil

SCENARIO = """
duration_s = 95
[satellites]
vector = "{vector}"
count = 7
[e1]
sample_rate_hz = 3e6
bits = 4
[e6]
sample_rate_hz = 6e6
bits = 4
[recs]
period_ms = 10000
e6_within_s = 1.25  # the receiver keeps no more of E6
"""


def test_a_position_is_authenticated_on_the_merkle_tree_and_public_key_alone(acas, data, tmp_path):
    official, sky = data / "osnma" / "configuration_1", tmp_path / "sky"
    (tmp_path / "sky.toml").write_text(SCENARIO.format(vector=next(official.glob("16_AUG*.csv"))))
    assert acas("simulate", tmp_path / "sky.toml", "--out", sky).returncode == 0
    truth = json.loads((sky / "truth.json").read_text())
    outcome = acas(
        *("verify", "--json", "--e1", sky / "e1.sigmf-meta", "--e6", sky / "e6.sigmf-meta"),
        *("--recs", sky / "recs", "--merkle-tree", official / "OSNMA_MerkleTree.xml"),
        *("--public-key", official / "OSNMA_PublicKey.xml"),
    )
    shutil.rmtree(sky)

    positions = [one for one in outcome.lines("position") if one["status"] == "authenticated"]
    assert outcome.returncode == 0
    assert len(positions) >= 4
    assert all(math.dist(one["ecef_m"], truth["ecef_m"]) < 10 for one in positions)
    assert {one["key_source"] for one in positions} == {"osnma"}
    with (official / "expected-keys.csv").open() as file:
        expected = {(int(row["gst"]), row["key"]) for row in csv.DictReader(file)}
    assert {(one["gst"], one["key"]) for one in outcome.lines("key")} & expected
