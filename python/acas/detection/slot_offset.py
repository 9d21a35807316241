"""Measures where in its slot a `sas` ECS starts, in whole milliseconds."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..galileo.constants import E1_FREQUENCY_HZ, SPEED_OF_LIGHT_M_S
from ..recs.ecs import Ecs
from .measurement import Measurement, e6_doppler_hz, main_peak
from .open_acquisition import PERIOD_S, Sighting
from .open_signal import measure_open
from .replica import Band
from .search_settings import SearchSettings
from .strongest_copy import strongest_start_s
from .surface import measure_surface

# The flag of an ECS whose time of sending is known only to within its slot.
UNPLACED = "slot_offset_unknown"

# Every page of E6-B starts with these symbols, on a whole second.
_SYNC = np.array([bit == "1" for bit in "1011011101110000"])
_READ_PERIODS = 40


def with_offset(ecs: Ecs, offset_s: float) -> Ecs:
    return replace(ecs, slot_offset_s=offset_s, slot_spread_s=0.0) if ecs.slot_spread_s else ecs


def offsets(ecs: Ecs) -> int:
    """How many there are to choose from."""
    return round(ecs.slot_spread_s / PERIOD_S) + 1


def lag_behind_e1_s(
    blanks: Sequence[Measurement], band: Band, settings: SearchSettings
) -> float | None:
    """How much later than E1 puts its slot the ECS comes, of the strongest that has one."""
    heard = ((each, e1) for each in blanks if (e1 := each.record.e1))
    ranked = sorted(heard, key=lambda pair: (-pair[1].cn0_dbhz, pair[0].ecs.svid))
    for each, e1 in ranked:
        chips, doppler_hz = each.ecs.chips, e6_doppler_hz(e1)
        slot_s = (e1.received - each.origin) + settings.expected_m / SPEED_OF_LIGHT_M_S
        from_s = max(slot_s - settings.search_s, 0.0)
        until_s = slot_s + each.ecs.slot_spread_s + 2 * settings.search_s + 1e-5
        until_s = min(until_s, band.duration_s - each.ecs.duration_s)
        if until_s <= from_s:
            continue
        likely = Sighting(slot_s, doppler_hz, 0.0)
        start_s, _ = strongest_start_s(
            band, chips, from_s, until_s, doppler_hz, likely, settings.search_s
        )
        reach = settings.search_s, settings.doppler_search_hz
        if surface := measure_surface(band, chips, start_s, doppler_hz, *reach):
            places = (until_s - from_s) / (2 * settings.search_s) + 1
            peak, level = main_peak([surface], settings, settings.false_alarm / places)
            if peak.passes(level):
                return (start_s + peak.delay_s - slot_s) * (1 + e1.doppler_hz / E1_FREQUENCY_HZ)
    return None


def offset_by_pages_s(
    band: Band, ecs: Ecs, start_s: float, open_signal: Sighting, false_alarm: float
) -> float | None:
    """From where the ECS starts among E6-B's pages. None unless just one offset fits."""
    period_s, count = open_signal.period_s, offsets(ecs)
    for second in (0, 1, -1):
        # With no offset, a page starts this many periods before the ECS.
        before = ecs.gst_ms % 1000 - 1000 * second
        from_s = start_s - (before + count) * period_s
        starts_s = _page_starts_s(band, ecs.svid, open_signal, from_s, count + 1, false_alarm)
        found = {round((start_s - page_s) / period_s) - before for page_s in starts_s}
        if fitting := found.intersection(range(count)):
            return fitting.pop() * PERIOD_S if len(fitting) == 1 else None
    return None


def _page_starts_s(
    band: Band, svid: int, near: Sighting, from_s: float, periods: int, false_alarm: float
) -> list[float]:
    step = _READ_PERIODS - len(_SYNC)
    starts_s: list[float] = []
    for index in range(math.ceil(periods / step)):
        middle_s = from_s + (index * step + _READ_PERIODS / 2) * near.period_s
        if not -step * PERIOD_S < middle_s < band.duration_s + step * PERIOD_S:
            continue
        read = measure_open(band, svid, near, middle_s, false_alarm, periods=_READ_PERIODS)
        if read and len(read.symbols) >= len(_SYNC):
            alike = (sliding_window_view(read.symbols, len(_SYNC)) == _SYNC).sum(axis=1)
            starts_s += list(read.start_s + np.flatnonzero(alike % len(_SYNC) == 0) * near.period_s)
    return starts_s
