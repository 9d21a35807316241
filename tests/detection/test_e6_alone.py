"""E6 alone, and a slot offset that is measured, on snapshots straight from the simulator."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from gnuradio import acas
from gnuradio.acas.blocks.simulated_sky import sky_of
from gnuradio.acas.detection.admission import admit
from gnuradio.acas.detection.one_band_memory import OneBandMemory
from gnuradio.acas.detection.slot_offset import with_offset
from gnuradio.acas.detection.snapshot_search import Capture, SearchSettings, correlate
from gnuradio.acas.evaluation.signal import GST_MS
from gnuradio.acas.formats.stores.snapshot_info import SnapshotInfo
from gnuradio.acas.formats.tables.key_table import read_keys
from gnuradio.acas.galileo.constants import E6_FREQUENCY_HZ
from gnuradio.acas.galileo.constants import SPEED_OF_LIGHT_M_S as C
from gnuradio.acas.galileo.time import Gst
from gnuradio.acas.reasons import Reason
from gnuradio.acas.recs.store import RecsStore
from gnuradio.acas.sim.air import E6, Air
from gnuradio.acas.sim.samples import Sampler
from gnuradio.acas.sim.scenario import Fault, FrontEnd, Recs, Satellites, Scenario, Signal
from gnuradio.acas.verdict.epoch_judge import judge_epoch
from gnuradio.acas.verdict.epoch_policy import EpochPolicy
from support.ecs_scene import DOPPLER_HZ, Scene
from support.ideal_receiver import ideal_epoch

START = Gst.from_utc("2025-12-01T12:00:16Z")
WHOLE_SLOT_S = (0.038, 0.348)


class Snapshots:
    """RECS come every 200 ms. Times count from the start, which is a whole second."""

    def __init__(self, folder, count=1, slot_offset=0.0, **changes):
        given = {"recs": Recs(period_ms=200), "satellites": Satellites(count=count)}
        scenario = Scenario(START, 3, **given | {"e6": FrontEnd(4e6)} | changes)
        files = acas.simulated_sky(scenario, folder=folder)
        self.sky = sky_of(files)
        self._store = RecsStore(Path(files.recs), sas_slot_offset_s=slot_offset)
        self._keys = {key.gst: key for key in read_keys(Path(files.keys))}

    def capture(self, time_s, span_s=(0.038, 0.148), *, fault=None, e1=False, uncertainty_s=0.01):
        """Of the RECS at `time_s`, with the samples of `span_s` after it."""
        sampler, air = Sampler(self.sky, E6), Air.of(self.sky, fault)
        rate_hz, gst_ms = sampler.sample_rate_hz, 1000 * START.seconds + round(1000 * time_s)
        first, end = (round((time_s + after_s) * rate_hz) for after_s in span_s)
        samples = sampler.read(air, first, end - first)
        slots = [self._store.find(svid, gst_ms) for svid in self.sky.svids]
        info = SnapshotInfo(
            gst_ms,
            tuple(self.sky.svids),
            START + first / rate_hz,
            uncertainty_s,
            rate_hz,
            sampler.center_frequency_hz,
            len(samples),
            tuple(ideal_epoch(air, time_s + after_s) for after_s in (0.0, 0.4) if e1),
            one_band=not e1,
        )
        sequences = {one.svid: self._store.decrypt(one, self._keys[one.key_gst]) for one in slots}
        return Capture(info, lambda: samples, sequences)


def verdicts(capture, memory=None):
    settings = SearchSettings()
    (found,) = correlate([capture], settings, memory)
    admitted = admit(capture.info, {one.svid: one for one in found}, {}, settings.early_search_s)
    return judge_epoch(admitted, {}, EpochPolicy())[0]


def codes(capture, memory=None):
    return [one.reason_code for one in verdicts(capture, memory)]


def measuring(folder, offset_ms, count=1):
    return Snapshots(folder, count, "auto", recs=Recs("sas", 200, slot_offset_ms=offset_ms))


def with_wrong_chips(capture, svids):
    """Also for satellites that the snapshot was not taken for."""
    ecs, random = next(iter(capture.sequences.values())), np.random.default_rng(1)
    wrong = {svid: replace(ecs, svid=svid, chips=random.bytes(len(ecs.chips))) for svid in svids}
    sequences = {**capture.sequences, **wrong}
    return replace(capture, info=replace(capture.info, svids=tuple(sequences)), sequences=sequences)


def test_a_sweep_does_not_stand_across_a_gap(tmp_path):
    sky, memory, repeater = Snapshots(tmp_path), OneBandMemory(), Fault("meacon", delay_s=0.005)
    hidden = sky.capture(0.2, fault=replace(repeater, hide_true_signal=True))
    lost = sky.capture(0.4)
    assert codes(hidden, memory) == ["on_time"]
    assert codes(replace(lost, info=replace(lost.info, fault=Reason.GAP)), memory) == ["gap"]
    assert codes(sky.capture(0.6, fault=repeater), memory) == ["repeater"]


def test_an_unknown_slot_offset_is_not_taken_for_an_error_of_the_clock(tmp_path):
    (found,) = verdicts(measuring(tmp_path, 199).capture(0.4, WHOLE_SLOT_S))
    assert (found.status, found.flags) == ("authenticated", ("slot_offset_unknown",))


def test_a_snapshot_that_starts_after_the_strongest_ecs_still_gives_the_offset(tmp_path):
    sky = measuring(tmp_path, 1, count=5)
    seen = sky.capture(0.4, e1=True).info.epochs[0].observations
    fourth_s = sorted(one.pseudorange_m / C for one in seen)[3]
    found = verdicts(sky.capture(0.4, (fourth_s + 0.002, 0.348), e1=True))
    assert sorted(one.reason_code for one in found) == ["on_time"] + ["outside_snapshot"] * 4


def test_zeros_where_an_offset_could_put_the_ecs_are_no_failure(tmp_path):
    capture = measuring(tmp_path, 199).capture(0.4, WHOLE_SLOT_S, e1=True)
    capture.load()[880_000:1_080_000] = 0
    assert codes(capture) == ["no_samples"]


def test_an_offset_of_zero_that_only_a_sum_finds_counts_as_measured():
    captures = []
    for epoch in range(16):
        scene = Scene(epoch, rate_hz=5e6, ecs_s=0.001, extra_s=0.003).add(39)
        moved_s = -0.2 * epoch * DOPPLER_HZ / (E6_FREQUENCY_HZ + DOPPLER_HZ)
        capture = scene.capture(gst_ms=GST_MS + 200 * epoch, moved_s=moved_s)
        unplaced = replace(capture.sequences[1], slot_spread_s=0.002)
        captures.append(replace(capture, sequences={1: unplaced}))
    found = [one for (one,) in correlate(captures, SearchSettings()) if one.e6]
    assert len(found) > 12 and {one.slot_offset_s for one in found} == {0}


@pytest.mark.parametrize("e1", [False, True])
def test_a_very_strong_e6b_is_not_taken_for_the_public_pilot(tmp_path, e1):
    dish = {"signal": Signal(70, 0), "e6": FrontEnd(8e6, bits=32)}
    sky = Snapshots(tmp_path, satellites=Satellites(svids=(7,)), **dish)
    assert codes(with_wrong_chips(sky.capture(0.2, e1=e1), [7])) == ["ecs_missing"]


def test_what_a_very_strong_code_leaks_into_other_codes_is_no_satellite(tmp_path):
    recs = Recs(period_ms=200, chips=163_840)
    sky = Snapshots(tmp_path, signal=Signal(62), e6=FrontEnd(8e6, bits=32), recs=recs)
    capture = with_wrong_chips(sky.capture(0.2, (0.038, 0.17)), [1, 6])
    assert codes(capture) == ["on_time", "no_e6b", "no_e6b"]


@pytest.mark.parametrize("known", [0, 1])
def test_a_known_slot_offset_and_an_unknown_one_do_not_narrow_each_other(tmp_path, known):
    capture = measuring(tmp_path, 199, count=2).capture(0.4, WHOLE_SLOT_S)
    ecs = list(capture.sequences.values())[known]
    sequences = {**capture.sequences, ecs.svid: with_offset(ecs, 0.199)}
    assert codes(replace(capture, sequences=sequences)) == ["on_time"] * 2
