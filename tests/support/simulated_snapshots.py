"""Snapshots cut straight from the simulator, and their verdicts, without a flowgraph."""

from pathlib import Path

from gnuradio import acas
from gnuradio.acas.blocks.simulated_sky import sky_of
from gnuradio.acas.detection.admission import admit
from gnuradio.acas.detection.snapshot_search import Capture, SearchSettings, correlate
from gnuradio.acas.formats.stores.snapshot_info import SnapshotInfo
from gnuradio.acas.formats.tables.key_table import read_keys
from gnuradio.acas.galileo.time import Gst
from gnuradio.acas.recs.store import RecsStore
from gnuradio.acas.sim.air import E6, Air
from gnuradio.acas.sim.samples import Sampler
from gnuradio.acas.sim.scenario import FrontEnd, Recs, Satellites, Scenario
from gnuradio.acas.verdict.epoch_judge import judge_epoch
from gnuradio.acas.verdict.epoch_policy import EpochPolicy

from .ideal_receiver import ideal_epoch

START = Gst.from_utc("2025-12-01T12:00:16Z")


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


def verdicts(capture, memory=None, settings=None):
    settings = settings or SearchSettings()
    (found,) = correlate([capture], settings, memory)
    admitted = admit(capture.info, {one.svid: one for one in found}, {}, settings.early_search_s)
    return judge_epoch(admitted, {}, EpochPolicy())[0]


def codes(capture, memory=None):
    return [one.reason_code for one in verdicts(capture, memory)]
