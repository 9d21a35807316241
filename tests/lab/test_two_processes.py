"""zmq_capture.grc and zmq_correlate.grc on loopback, against the same blocks in one process."""

import signal
import socket
import subprocess
import sys

import pytest
import yaml
from gnuradio import acas
from gnuradio.acas.flowgraphs.chain import Chain
from gnuradio.acas.formats.stores.verdict_log import read_log
from gnuradio.acas.settings import Settings
from support.example_programs import EXAMPLES, compile_example, import_example

# OSNMA verifies the subframe from 4 s at 65 s, and has then given the keys of every RECS.
SCENARIO = """
start = 2025-12-01T11:59:38Z
duration_s = 66
satellites = { count = 5 }
signal = { cn0_dbhz = 50 }
e1 = { sample_rate_hz = 3e6 }
e6 = { sample_rate_hz = 4e6 }
recs = { period_ms = 10000, offset_ms = 3000, key_delay = 0, e6_within_s = 1.25 }
fault = { name = "spoof-one", start_s = 38 }
"""


def free_addresses():
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        return [f"tcp://127.0.0.1:{one.getsockname()[1]}" for one in (a, b)]


def verdicts(path):
    return [line for line in read_log(path) if line["type"] != "run"]


def add_the_rest_of_the_receiver(top, log):
    files = ("recs", "merkle_tree", "public_key", "operator_key", "bgd")
    chain = Chain(top, Settings(log=log, **{name: getattr(top.sky, name) for name in files}))
    sink = chain.make(acas.snapshot_sink)
    top.connect(top.gate, sink)
    chain.add_snapshots(sink)
    chain.add_osnma((top.tracker, "pages"))
    return chain


def test_two_processes_give_the_verdicts_of_one(tmp_path):
    scenario, (bursts, pages) = tmp_path / "sky.toml", free_addresses()
    scenario.write_text(SCENARIO)
    capture = import_example("zmq_capture", tmp_path).zmq_capture(bursts, pages, str(scenario))
    chain = add_the_rest_of_the_receiver(capture, tmp_path / "one.jsonl")
    options = {
        "bursts": bursts,
        "pages": pages,
        "scenario": scenario,
        "log": tmp_path / "two.jsonl",
    }
    command = [sys.executable, compile_example("zmq_correlate", tmp_path)]
    command += [f"--{name}={value}" for name, value in options.items()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as correlation:
        try:
            assert correlation.stdout.readline()  # it is running
            capture.run()
            expected = verdicts(tmp_path / "one.jsonl")
            positions = [line["status"] for line in expected if line["type"] == "position"]
            for _ in positions:
                next(line for line in correlation.stdout if " fix " in line)
            correlation.send_signal(signal.SIGINT)
            assert correlation.wait(60) == 0
        finally:
            correlation.kill()
    assert chain.verdicts.error is None
    assert positions.count("authenticated") >= 3
    assert "rejected" in positions
    assert verdicts(tmp_path / "two.jsonl") == expected


@pytest.mark.parametrize("name", ["zmq_capture", "zmq_correlate"])
def test_the_addresses_are_on_loopback_unless_given(name):
    blocks = yaml.safe_load((EXAMPLES / f"{name}.grc").read_text())["blocks"]
    parameters = {block["name"]: block["parameters"] for block in blocks}
    addresses = [
        parameters[one["address"]]["value"] for one in parameters.values() if "address" in one
    ]
    assert [address.rpartition(":")[0] for address in addresses] == ["tcp://127.0.0.1"] * 2
