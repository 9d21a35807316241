import csv
import json
import os
import random
import resource
import signal
import subprocess
import sys
import time
from contextlib import closing, suppress
from dataclasses import asdict, fields
from pathlib import Path

import msgspec
import numpy as np
import pytest
from gnuradio.acas.errors import InputError, describe
from gnuradio.acas.formats.stores.verdict_csv import COLUMNS
from gnuradio.acas.formats.stores.verdict_log import VerdictLog, read_log
from gnuradio.acas.verdict.records import MeasurementVerdict, PositionVerdict
from hypothesis import given
from hypothesis import strategies as st

KINDS = {"measurement": MeasurementVerdict, "position": PositionVerdict}
T0 = 829_224_000_200


@pytest.fixture(params=["log.jsonl", "log.csv"])
def path(request, tmp_path):
    return tmp_path / request.param


def verdicts(gst_ms, reason=""):
    gst = gst_ms / 1000
    return [
        MeasurementVerdict(gst, 3, "rejected", reason, -4.25, 9.0, flags=("a", "b")),
        MeasurementVerdict(gst, 36, "unavailable", "no key", key_source="file"),
        PositionVerdict(gst, "authenticated", "", (1.5, -2.0, 3e6), (3, 36), -1e-7, "osnma", True),
    ]


def lines(gst_ms, reason=""):
    names = {kind: name for name, kind in KINDS.items()}
    return [{"type": names[type(item)]} | asdict(item) for item in verdicts(gst_ms, reason)]


def logged(path):
    records = [record for record in read_log(path) if record["type"] != "run"]
    return [msgspec.convert({"reason": ""} | item, KINDS[item["type"]]) for item in records]


def write(path, *times, final=True, reason="", settings=None):
    with closing(VerdictLog(path)) as log:
        log.begin(settings or {})
        for gst_ms in times:
            log.append(gst_ms, lines(gst_ms, reason), final=final)


def test_every_field_of_a_verdict_has_a_column():
    names = {field.name for kind in KINDS.values() for field in fields(kind)}
    assert names - set(COLUMNS) == {"profile", "ecef_m", "e6_ecef_m"}


def test_verdicts_and_settings_come_back(path):
    settings = {"recs": path.parent / "é\udcff", "k": np.float32(3), "sigma": float("nan")}
    write(path, T0, settings=settings)
    run = next(read_log(path))
    assert (run["type"], run["version"]) == ("run", 1)
    assert run["settings"] == {"recs": f"{path.parent}/é\\udcff", "k": 3.0, "sigma": None}
    assert logged(path) == verdicts(T0)


def test_other_programs_read_both_formats(tmp_path):
    write(tmp_path / "a.jsonl", T0)
    write(tmp_path / "a.csv", T0)
    records = [json.loads(line) for line in (tmp_path / "a.jsonl").read_text().splitlines()]
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [row["type"] for row in rows] == [record["type"] for record in records]
    assert (records[1]["residual_m"], records[1]["cn0_dbhz"]) == (-4.25, None)
    assert "profile" not in records[1]
    assert (rows[1]["residual_m"], rows[3]["ecef_y_m"], rows[3]["svids"]) == (
        "-4.25",
        "-2.0",
        "E03 E36",
    )


def test_a_restart_knows_what_is_logged_and_a_final_entry_supersedes(path):
    write(path, T0, T0 + 200, final=False, reason="waiting")
    write(path, T0)
    with closing(VerdictLog(path)) as log:
        times = (T0, T0 + 200, T0 + 400)
        assert [log.has(gst_ms, final=True) for gst_ms in times] == [True, False, False]
        assert [log.has(gst_ms, final=False) for gst_ms in times] == [True, True, False]
    assert logged(path) == verdicts(T0) + verdicts(T0 + 200, "waiting")


@given(st.text("=+-@';,\t\" a1", min_size=1, max_size=8).map(str.strip))
def test_text_stays_text_in_a_spreadsheet(tmp_path, text):
    path = tmp_path / "log.csv"
    path.unlink(missing_ok=True)
    write(path, T0, reason=text, settings={"name": text})
    assert logged(path) == verdicts(T0, text)
    assert next(read_log(path))["settings"] == {"name": text}
    for row in csv.DictReader(path.read_text().splitlines()):
        cells = f"{row['reason']};{row['other']}".replace("\t", ";").split(";")
        assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for cell in cells)


def test_a_csv_that_a_spreadsheet_saved_is_read_but_not_written_to(tmp_path):
    path = tmp_path / "log.csv"
    write(path, T0)
    rows = list(csv.reader(path.read_text().splitlines()))
    with open(path, "w", encoding="utf-16", newline="") as file:
        for row in rows:
            cells = [cell.replace(".", ",").replace("true", "TRUE") for cell in row]
            csv.writer(file, delimiter=";").writerows([cells, [""] * len(cells)])
    assert logged(path) == verdicts(T0)
    with pytest.raises(InputError, match="not a verdict log"):
        VerdictLog(path)


def test_a_log_cut_anywhere_keeps_its_whole_entries(path):
    write(path, T0)
    first = path.stat().st_size
    write(path, T0 + 200)
    content = path.read_bytes()
    ends = [place + step for place, byte in enumerate(content) if byte == 10 for step in (-1, 0, 1)]
    for length in ends + random.Random(1).sample(range(len(content)), 20):
        path.write_bytes(content[:length])
        whole = [T0, T0 + 200][: (length >= first - 1) + (length >= len(content) - 1)]
        expected = [verdict for gst_ms in whole for verdict in verdicts(gst_ms)]
        if whole:
            assert logged(path) == expected
        with closing(VerdictLog(path)) as log:
            assert [gst_ms for gst_ms in (T0, T0 + 200) if log.has(gst_ms, final=False)] == whole
            log.append(T0 + 400, lines(T0 + 400), final=True)
        assert logged(path) == expected + verdicts(T0 + 400)


def test_a_filtered_log_is_read_and_what_is_left_out_is_told(path, caplog):
    write(path, T0, T0 + 200, T0 + 400)
    kept = [line for line in path.read_text().splitlines(True) if "position" not in line]
    path.write_text("".join(kept))
    assert logged(path) == verdicts(T0)[:2] + verdicts(T0 + 200)[:2]
    assert "left out 2 line(s)" in caplog.text


def in_child(work):
    pid = os.fork()
    if pid == 0:
        try:
            work()
        finally:
            os._exit(0)
    return pid


def kill_a_hundred_writers(path):
    """Returns how many entries they acknowledged."""

    def log_on(told):
        log = VerdictLog(path)
        for gst_ms in range(10**6):
            if not log.has(gst_ms, final=True):
                log.append(gst_ms, lines(gst_ms), final=True)
                os.write(told, b".")

    delays = random.Random(2)
    acknowledged = 0
    for _ in range(100):
        heard, told = os.pipe()
        pid = in_child(lambda told=told: log_on(told))
        os.close(told)
        with open(heard, "rb", buffering=0) as pipe:
            if delays.random() < 0.8:
                acknowledged += len(pipe.read(1))
            time.sleep(delays.uniform(0, 0.003))
            os.kill(pid, signal.SIGKILL)
            assert os.WIFSIGNALED(os.waitpid(pid, 0)[1])
            acknowledged += len(pipe.read())
    return acknowledged


def test_a_hundred_kills_lose_nothing_and_repeat_nothing(path):
    # From a small process, since a fork takes time in proportion to the memory.
    acknowledged = int(subprocess.check_output([sys.executable, __file__, path]))
    found = logged(path)
    assert len(found) // 3 >= acknowledged > 50
    assert found == [verdict for gst_ms in range(len(found) // 3) for verdict in verdicts(gst_ms)]


def test_a_write_that_fails_halfway_leaves_the_log_as_it_was(path):
    write(path, T0)
    heard, told = os.pipe()

    def fill():
        log = VerdictLog(path)
        log.begin({})
        size = path.stat().st_size
        resource.setrlimit(resource.RLIMIT_FSIZE, (size + 100, resource.RLIM_INFINITY))
        try:
            log.append(T0 + 200, lines(T0 + 200), final=True)
        except OSError as error:
            state = (describe(error), path.stat().st_size - size, log.has(T0 + 200, final=False))
            os.write(told, json.dumps(state).encode())

    os.waitpid(in_child(fill), 0)
    os.close(told)
    with open(heard) as pipe:
        assert json.load(pipe) == [f"{path}: File too large", 0, False]


def test_a_full_disk_and_a_missing_folder_name_the_file(tmp_path):
    with pytest.raises(OSError) as failure:
        write("/dev/full", T0)
    assert describe(failure.value) == "/dev/full: No space left on device"
    with pytest.raises(OSError) as failure:
        write(tmp_path / "absent" / "log.csv")
    assert describe(failure.value) == f"{tmp_path}/absent/log.csv: No such file or directory"


def test_other_peoples_lines_are_never_cut(path):
    write(path, T0)
    for content in (b"gst,key\n1,00", path.read_bytes() + b"my notes\n"):
        path.write_bytes(content)
        with pytest.raises(InputError, match="name another file"):
            VerdictLog(path)
        assert path.read_bytes() == content


def test_one_writer_at_a_time(path):
    with closing(VerdictLog(path)), pytest.raises(InputError, match="another receiver"):
        VerdictLog(path)


def test_a_later_version_is_refused(tmp_path):
    (tmp_path / "log").write_text('{"type":"run","version":2}\n')
    with pytest.raises(InputError, match="version 2"):
        logged(tmp_path / "log")


@given(st.integers(0, 2000), st.binary(max_size=6))
def test_a_damaged_log_is_read_or_refused(path, place, damage):
    path.unlink(missing_ok=True)
    write(path, T0, final=False)
    content = path.read_bytes()
    place %= len(content)
    path.write_bytes(content[:place] + damage + content[place + 1 :])
    with suppress(InputError):
        assert all(isinstance(record["type"], str) for record in read_log(path))
    with suppress(InputError):
        VerdictLog(path).close()


if __name__ == "__main__":
    print(kill_a_hundred_writers(Path(sys.argv[1])))
