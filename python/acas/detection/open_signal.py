"""Measures a public E6 code whose delay and Doppler are roughly known.

The symbols are read from the signal and put into the replica, which is then measured like an ECS.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..galileo.codes import code
from ..galileo.constants import E6_CHIP_RATE_HZ
from . import theory
from .measurement import Measurement
from .open_acquisition import PERIOD_S, Sighting, summed_level
from .peak import cn0_dbhz, find_peak
from .replica import Band
from .search_settings import SearchSettings
from .surface import Surface, measure_surface

PERIODS = 32
# One public code shows in another about 25 dB down, so what is this much weaker may be only that.
LEAK_DB = 20.0

_NEAR_S = 2 / E6_CHIP_RATE_HZ
_COARSE_HZ, _FINE_HZ = 400.0, 10.0
# So many periods make whole bytes of chips.
_STEP = 8


@dataclass(frozen=True, slots=True)
class OpenSignal:
    start_s: float  # of the first period that was measured
    doppler_hz: float
    cn0_dbhz: float
    sigma_m: float
    symbols: NDArray[np.bool_]  # of each period, with an unknown sign

    @property
    def sighting(self) -> Sighting:
        return Sighting(self.start_s, self.doppler_hz, PERIOD_S * 10 ** (self.cn0_dbhz / 10))


def nearest_start_s(near: Sighting, time_s: float, phase_s: float = 0.0) -> float:
    """When the code is `phase_s` into one of its periods, at the instant nearest to `time_s`."""
    first_s = near.start_s + phase_s * near.period_s / PERIOD_S
    return first_s + round((time_s - first_s) / near.period_s) * near.period_s


def measure_open(
    band: Band,
    svid: int,
    near: Sighting,
    around_s: float,
    false_alarm: float,
    *,
    name: str = "e6b",
    reach_s: float = _NEAR_S,
    periods: int = PERIODS,
) -> OpenSignal | None:
    """Over that many periods around an instant, or as many as the samples hold."""
    least = math.ceil(-near.start_s / near.period_s)
    most = math.floor((band.duration_s - near.start_s) / near.period_s)
    periods = min(periods, most - least) // _STEP * _STEP
    if periods <= 0:
        return None
    first = round((around_s - near.start_s) / near.period_s - periods / 2)
    start_s = near.start_s + max(least, min(first, most - periods)) * near.period_s
    signs = code(name, svid) < 0
    plain = np.packbits(np.tile(signs, periods)).tobytes()
    rough = measure_surface(band, plain, start_s, near.doppler_hz, reach_s, _COARSE_HZ)
    if rough is None or not (read := _read_symbols(rough, periods, near.period_s, false_alarm)):
        return None
    symbols, delay_s, offset_hz = read
    whole = np.packbits(symbols[:, None] ^ signs).tobytes()
    centre = start_s + delay_s, near.doppler_hz + offset_hz
    surface = measure_surface(band, whole, *centre, _NEAR_S, _FINE_HZ)
    if surface is None:
        return None
    peak = find_peak([surface], _NEAR_S, _FINE_HZ)
    return OpenSignal(
        surface.start_s + peak.delay_s,
        surface.doppler_hz + peak.doppler_hz,
        cn0_dbhz(surface, peak.snr),
        theory.delay_sigma_m(peak.snr, surface.rms_bandwidth_hz),
        symbols,
    )


def with_public_code(each: Measurement, band: Band, settings: SearchSettings) -> Measurement:
    """Names the cause where the public code stands in the place of a missing ECS."""
    record, surface = each.record, each.surface
    if not surface or record.e6 or record.off_frequency or record.earliest or record.earlier_copy:
        return each
    start_s = surface.start_s - each.ecs.code_phase_s
    near, svid = Sighting(start_s, surface.doppler_hz, 0.0), each.ecs.svid
    found = measure_open(
        band, svid, near, start_s, settings.false_alarm, name="e6c", reach_s=settings.search_s
    )
    if not found or (record.e1 and found.cn0_dbhz < record.e1.cn0_dbhz - LEAK_DB):
        return each
    return each.updated(replace(record, public_code=True))


@lru_cache(maxsize=8)
def _turns(
    periods: int, segments: int, segment_s: float
) -> tuple[NDArray[np.float64], NDArray[np.complex64]]:
    """The Dopplers that are tried, and what each does to the phase of each segment."""
    offsets_hz = np.linspace(-_COARSE_HZ, _COARSE_HZ, 5 * periods + 1)
    cycles = np.outer(offsets_hz, (np.arange(segments) + 0.5) * segment_s)
    return offsets_hz, np.exp(-2j * np.pi * cycles).astype(np.complex64)


def _read_symbols(
    rough: Surface, periods: int, period_s: float, false_alarm: float
) -> tuple[NDArray[np.bool_], float, float] | None:
    """With the delay and the Doppler from the surface's centre; None if it holds only noise."""
    times_s = (np.arange(len(rough.segments)) + 0.5) * rough.segment_s
    edges = np.searchsorted(times_s, np.arange(periods) * period_s)
    powers = (np.abs(np.add.reduceat(rough.segments, edges)) ** 2).sum(axis=0)
    lag = int(powers.argmax())
    level = summed_level(false_alarm / len(powers), periods)
    if powers[lag] * periods / rough.floor < level:
        return None
    offsets_hz, turns = _turns(periods, len(times_s), rough.segment_s)
    sums = np.add.reduceat(rough.segments[:, lag] * turns, edges, axis=1)
    # Squaring takes the symbols out.
    squares = np.square(sums).sum(axis=1)
    best = int(np.abs(squares).argmax())
    symbols = (sums[best] * np.exp(-0.5j * np.angle(squares[best]))).real < 0
    return symbols, (lag - rough.centre_lag) / rough.sample_rate_hz, float(offsets_hz[best])
