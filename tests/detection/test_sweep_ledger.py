"""Which sweep speaks for a measurement, whenever their keys come."""

from dataclasses import replace

import pytest
from gnuradio.acas.detection.correlation import Correlation, EarlierCopy
from gnuradio.acas.detection.sweep import SweepResult
from gnuradio.acas.detection.sweep_ledger import SweepLedger
from gnuradio.acas.formats.stores.snapshot_info import SnapshotInfo
from gnuradio.acas.galileo.constants import E6_FREQUENCY_HZ
from gnuradio.acas.galileo.time import Gst

CLEAN = SweepResult(None, frozenset({1}), 0.0, 38.0)
COPY = SweepResult(EarlierCopy(0.01, 45.0, 0.0))
LOCK, NEW_LOCK = ((1, 0),), ((1, 500),)


def snapshot(ledger, time_s, locks):
    info = SnapshotInfo(1000 * time_s, (1,), Gst(time_s), 1.0, 4e6, E6_FREQUENCY_HZ, 1, ())
    ledger.announce(info := replace(info, locks=locks))
    return info


def sweep(ledger, time_s, locks):
    info = SnapshotInfo(1000 * time_s, (1,), Gst(time_s), 1.0, 4e6, E6_FREQUENCY_HZ, 1, ())
    ledger.announce(replace(info, locks=locks, sweep=True))
    snapshot(ledger, time_s, locks)
    return ledger.pending(info.gst_ms)


def said(ledger, info):
    """None while the measurement waits."""
    found = ledger.apply(info, [Correlation(1, info.gst_ms, time_uncertainty_s=1.0)], final=False)
    return found and (found[0].unswept_s, found[0].swept_copy)


@pytest.mark.parametrize(
    ("result", "age_s", "wanted"),
    [(CLEAN, 300, (0, None)), (CLEAN, 301, (None, None)), (COPY, 3000, (None, COPY.copy))],
)
def test_a_clean_sweep_lapses_and_a_copy_does_not(result, age_s, wanted):
    ledger = SweepLedger()
    ledger.close(sweep(ledger, 0, LOCK), result)
    assert said(ledger, snapshot(ledger, age_s, LOCK)) == wanted


@pytest.mark.parametrize("key_is_early", [False, True])
def test_a_fade_before_the_next_sweep_does_not_let_an_early_key_skip_it(key_is_early):
    ledger = SweepLedger()
    first = snapshot(ledger, 0, LOCK)
    snapshot(ledger, 1, ())
    early = said(ledger, first) if key_is_early else None
    ledger.close(sweep(ledger, 2, LOCK), COPY)
    assert (early or said(ledger, first)) == (None, COPY.copy)


def test_a_measurement_waits_for_the_key_of_the_sweep_before_it():
    ledger = SweepLedger()
    entry, later = sweep(ledger, 0, LOCK), snapshot(ledger, 30, LOCK)
    assert said(ledger, later) is None
    ledger.close(entry, COPY)
    assert said(ledger, later) == (None, COPY.copy)


def test_a_clean_sweep_does_not_stand_for_another_lock():
    ledger = SweepLedger()
    ledger.close(sweep(ledger, 0, LOCK), CLEAN)
    after_jump = snapshot(ledger, 1, NEW_LOCK)
    snapshot(ledger, 61, NEW_LOCK)
    assert said(ledger, after_jump) == (None, None)
