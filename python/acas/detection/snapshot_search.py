"""From snapshots and their ECS to `Correlation` records (Eq. 13 to 21)."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..formats.recordings.recording import Recording
from ..formats.stores.snapshot_info import SnapshotInfo
from ..galileo.constants import E6_FREQUENCY_HZ, MAX_SAMPLE_RATE_HZ, MIN_SAMPLE_RATE_HZ
from ..galileo.observation import Epoch
from ..galileo.time import Gst
from ..reasons import Reason
from ..recs.ecs import Ecs
from .combine import combine
from .correlation import Correlation
from .e1_arrival import e1_arrival
from .first_arrival import with_first_arrivals
from .interference import clean, usable_from_s
from .measurement import Measurement, measure
from .one_band import measure_one_band
from .one_band_memory import OneBandMemory
from .open_signal import with_public_code
from .replica import Band
from .search_settings import (
    MAX_COMBINED,
    MAX_ECS_S,
    MAX_ECS_SAMPLES,
    MIN_CHIPS,
    SearchSettings,
)
from .slot_offset import lag_behind_e1_s, offsets, with_offset


@dataclass(frozen=True, slots=True)
class Capture:
    """A snapshot with the ECS that it should hold, by SVID."""

    info: SnapshotInfo
    load: Callable[[], NDArray[np.complex64]]
    sequences: Mapping[int, Ecs]


def excerpt(
    e6: Recording, start: Gst, span_s: float, epochs: Sequence[Epoch], svids: Sequence[int]
) -> Capture | None:
    """A piece of a recording in place of a snapshot. None if it has no samples, or a gap."""
    try:
        part = e6.excerpt(start, span_s)
    except InputError:
        return None
    if not svids or not all(segment.continues for segment in part.segments[1:]):
        return None
    info = SnapshotInfo(
        gst_ms=start.seconds * 1000,
        svids=tuple(svids),
        start=part.start,
        time_uncertainty_s=0.0,
        sample_rate_hz=part.sample_rate_hz,
        center_frequency_hz=part.center_frequency_hz,
        sample_count=part.sample_count,
        epochs=tuple(epochs),
    )
    return Capture(info, lambda: part.read(0, part.sample_count), {})


def correlate(
    captures: Sequence[Capture], settings: SearchSettings, memory: OneBandMemory | None = None
) -> list[list[Correlation]]:
    """For each capture, a record for each of its sequences.

    A satellite's ECS in several captures, which come in time order, are combined. The samples of
    one capture at a time are in memory, and an InputError from `load` is passed on.
    """
    counts = Counter(svid for capture in captures for svid in capture.sequences)
    if max(counts.values(), default=0) > MAX_COMBINED:
        raise InputError("combine", f"at most {MAX_COMBINED} ECS can be combined")
    # An ECS that is also part of a sum has two chances to pass.
    shares = {svid: settings.false_alarm / min(count, 2) for svid, count in counts.items()}
    memory = memory or OneBandMemory()
    table = [_measure_capture(capture, settings, shares, memory) for capture in captures]
    for svid, share in shares.items():
        rows = [row for row in table if svid in row]
        series = combine([row[svid] for row in rows], settings, share)
        for row, each in zip(rows, series, strict=True):
            row[svid] = each
    return [[_final_record(each) for each in row.values()] for row in table]


def _final_record(each: Measurement) -> Correlation:
    """An ECS too weak to give its slot offset is tried at 0, and to find it there measures that."""
    unplaced = each.ecs.slot_spread_s and each.record.e6 and not each.record.one_band
    return replace(each.record, slot_offset_s=0.0) if unplaced else each.record


def _measure_capture(
    capture: Capture, settings: SearchSettings, shares: Mapping[int, float], memory: OneBandMemory
) -> dict[int, Measurement]:
    info = capture.info
    row = {svid: _blank(info, ecs, settings) for svid, ecs in capture.sequences.items()}
    svids = [svid for svid, each in row.items() if not each.record.unavailable]
    if not svids:
        memory.forget([each.record for each in row.values()])
        return row
    band = band_of(info, capture.load())
    blanks = [row[svid] for svid in svids]
    if info.one_band:
        return row | dict(zip(svids, measure_one_band(blanks, band, settings, memory), strict=True))
    # Where there are sweeps, they have half of the false alarms of the search for a copy.
    early = settings.false_alarm / (2 if info.locks else 1)
    measured = [
        measure(each, band, settings, shares[svid] / offsets(row[svid].ecs), early)
        if not each.record.unavailable
        else each
        for svid, each in zip(svids, _placed_in_slots(blanks, info, band, settings), strict=True)
    ]
    if settings.without_e1:
        measured = with_first_arrivals(measured, band, settings)
    explained = (with_public_code(each, band, settings) for each in measured)
    return row | dict(zip(svids, explained, strict=True))


def band_of(info: SnapshotInfo, samples: NDArray[np.complex64]) -> Band:
    carrier_hz = E6_FREQUENCY_HZ - info.center_frequency_hz
    return clean(np.ascontiguousarray(samples, np.complex64), info.sample_rate_hz, carrier_hz)


def _placed_in_slots(
    blanks: Sequence[Measurement], info: SnapshotInfo, band: Band, settings: SearchSettings
) -> list[Measurement]:
    """Where the slot offset is to be measured, one figure serves all the satellites."""
    unplaced = [each for each in blanks if each.ecs.slot_spread_s]
    lag_s = lag_behind_e1_s(unplaced, band, settings)

    def placed(each: Measurement) -> Measurement:
        record, ecs = each.record, each.ecs
        if not ecs.slot_spread_s or not record.e1:
            return each
        if lag_s is None:
            cause = _unsearchable(ecs, record.e1.received - each.origin, band)
            return each.updated(replace(record, unavailable=cause))
        offset_s = abs(round(lag_s, 3))
        if info.parts > 1 or abs(lag_s - offset_s) > settings.search_s:
            unknown = Reason.SLOT_OFFSET_UNKNOWN
            return each.updated(replace(record, unavailable=unknown, slot_offset_s=lag_s))
        each = _blank(info, with_offset(ecs, offset_s), settings)
        return each.updated(replace(each.record, slot_offset_s=offset_s))

    return list(map(placed, blanks))


def _unsearchable(ecs: Ecs, slot_s: float, band: Band) -> str:
    """Why some of the places where a slot offset could put the ECS have no samples, if so."""
    last_s = slot_s + ecs.slot_spread_s
    if not 0 <= slot_s <= last_s <= band.duration_s - ecs.duration_s:
        return Reason.OUTSIDE_SNAPSHOT
    return Reason.NO_SAMPLES if usable_from_s(band, slot_s, last_s, ecs.duration_s) > slot_s else ""


def _blank(info: SnapshotInfo, ecs: Ecs, settings: SearchSettings) -> Measurement:
    """All that is known without the samples."""
    e1 = e1_arrival(info.epochs, ecs.svid, ecs.sent)
    placed = e1 or settings.without_e1 or info.one_band
    record = Correlation(
        ecs.svid,
        ecs.gst_ms,
        unavailable=_obstacle(info, ecs) or ("" if placed else Reason.NO_E1),
        one_band=info.one_band,
        origin=ecs.origin,
        snapshot_end=info.end,
        time_uncertainty_s=info.time_uncertainty_s,
        e1=e1,
        false_alarm=settings.false_alarm,
        span_s=ecs.duration_s,
        power_change_db=info.power_change_db,
    )
    return Measurement(record, ecs, info.start)


def _obstacle(info: SnapshotInfo, ecs: Ecs) -> str:
    if info.fault:
        return info.fault
    if not MIN_SAMPLE_RATE_HZ <= info.sample_rate_hz <= MAX_SAMPLE_RATE_HZ:
        return Reason.BAD_SAMPLE_RATE
    if not abs(E6_FREQUENCY_HZ - info.center_frequency_hz) < info.sample_rate_hz / 2:
        return Reason.OUT_OF_BAND
    longest_s = min(MAX_ECS_S, MAX_ECS_SAMPLES / info.sample_rate_hz)
    if 8 * len(ecs.chips) < MIN_CHIPS or ecs.duration_s > longest_s:
        return Reason.BAD_ECS_LENGTH
    return ""
