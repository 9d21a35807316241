"""Every example compiles; the quick ones run here, and the slow ones in files of their own."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from gnuradio.acas.formats import shipped
from gnuradio.acas.sim.shipped import find_scenario

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted(ROOT.glob("examples/*.grc"))
PASSED = ["authenticated", "E6 arrived when E1 said it would"]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_compiles_with_nothing_dropped(programs, platform, path):
    document = yaml.safe_load(path.read_text())
    program = programs / f"{document['options']['parameters']['id']}.py"
    # A callback with an undefined name would fail only when someone moves its slider.
    subprocess.run(
        [
            sys.executable,
            "-m",
            "ruff",
            "check",
            "--no-cache",
            "--isolated",
            "--select",
            "F821",
            program,
        ],
        check=True,
    )

    # GRC passes over a parameter, an option or a port that a block no longer has.
    graph = platform.make_flow_graph(str(path))
    assert len(graph.connections) == len(document["connections"])
    for saved in document["blocks"]:
        if saved["id"].startswith("acas_"):
            loaded = graph.get_block(saved["name"]).params
            assert {key: loaded[key].get_value() for key in saved["parameters"]} == {
                key: str(value) for key, value in saved["parameters"].items()
            }


def test_every_example_without_a_radio_is_run_by_some_test():
    tests = "".join(path.read_text() for path in ROOT.glob("tests/*/test_*.py"))
    tests += (ROOT / "docs/howto/wire-the-blocks.md").read_text().replace("$ python3 ", '"')
    radio_free = [path.stem for path in EXAMPLES if "id: uhd_" not in path.read_text()]
    assert [name for name in radio_free if f'"{name}' not in tests] == []


def verify_recording(programs, folder, *words):
    log = folder / "verdicts.jsonl"
    words = [sys.executable, programs / "verify_recording.py", "--log", log, *words]
    subprocess.run(words, cwd=folder, check=True, stdin=subprocess.DEVNULL, timeout=300)
    return [line for line in map(json.loads, log.read_text().splitlines()) if "status" in line]


def test_the_six_blocks_run_as_opened(programs, tmp_path):
    *measurements, position = verify_recording(programs, tmp_path)
    assert [line["status"] for line in measurements] == ["authenticated"] * 8
    assert all(line["signature_checked"] for line in measurements)
    assert position["reason"] == "no navigation data"


@pytest.mark.parametrize("recs", ["recs-acas", "recs-sas"])
def test_the_six_blocks_agree_with_the_command(programs, tmp_path, data, acas, recs):
    sky = data / "sky"
    words = ["--e1", sky / "e1.sigmf-meta", "--e6", sky / "e6.sigmf-meta", "--recs", sky / recs]
    words += ["--keys", sky / "keys.csv", "--hardware-bias", "-21", "--sigma", "4"]
    words += ["--early-search", "0"]
    command = acas("verify", "--json", *words)
    expected = command.lines("measurement") + command.lines("position")
    found = verify_recording(programs, tmp_path, *words)

    def essence(line):
        keys = "gst", "svid", "status", "reason", "residual_m", "threshold_m", "cn0_dbhz"
        return [line.get(key) for key in keys]

    assert list(map(essence, found)) == list(map(essence, expected))
    passed = [line["svid"] for line in found if line["status"] == "authenticated"]
    assert passed == [2, 3, 5, 8, 13, 15, 25]


def test_lesson_1_rejects_a_wrong_bias_until_k_covers_it(present):
    steps = "until=4", "hardware_bias=30", "banner=suspect", "k=10", "banner=unavailable"
    before, biased, lenient = (shown["slots"][-1] for shown in present("lesson_1_peak", *steps))
    assert before["satellites"] == [PASSED] * 8
    assert [status for status, _ in biased["satellites"]] == ["rejected"] * 8
    assert lenient["satellites"] == [PASSED] * 8
    assert sum(lenient["residuals_m"]) / 8 == pytest.approx(-30, abs=3)


def test_lesson_2_refuses_the_snapshots_after_the_key(present):
    (shown,) = present("lesson_2_late_key", "speed=10", "until=42")
    late = ["unavailable", "the snapshot may have ended after its key was public"]
    refused = [[late] * 8] * 3
    assert [slot["satellites"] for slot in shown["slots"][1:15]] == (
        [[PASSED] * 8] + refused + [[PASSED] * 8] * 7 + refused
    )


@pytest.mark.parametrize("packages", ["lib/python3/dist-packages", "lib/python3.11/site-packages"])
def test_scenarios_are_found_under_an_installations_prefix(tmp_path, monkeypatch, packages):
    scenarios = tmp_path / "share/gr-acas/examples/scenarios"
    shutil.copytree(ROOT / "examples/scenarios", scenarios)
    module = tmp_path / packages / "gnuradio/acas/formats/shipped.py"
    monkeypatch.setattr(shipped, "__file__", str(module))
    monkeypatch.chdir(tmp_path)
    assert find_scenario(Path("lesson-3")) == scenarios / "lesson-3.toml"
    assert find_scenario(Path("lesson-3.toml")) == Path("lesson-3.toml")
    Path("lesson-3").touch()
    assert find_scenario(Path("lesson-3")) == Path("lesson-3")
