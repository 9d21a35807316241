"""The first copy of an ECS in a span of time and Doppler.

An FFT scan at a low rate proposes candidates against a lowered threshold. Each is then correlated
at the full rate like the main peak, and must pass the threshold of the whole search and stand above
what the sidelobes of stronger copies could explain.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..bindings import correlator
from ..galileo.constants import E6_CHIP_RATE_HZ
from . import theory
from .peak import Peak, detection_level, find_peak
from .replica import SCAN_RATE_HZ, Band, Replica, duration_s
from .surface import Surface, measure_surface

# Nearer than this, two copies are one peak with multipath.
MIN_LEAD_S = 1.5 / E6_CHIP_RATE_HZ
_CLEAR_S = 1.2 / E6_CHIP_RATE_HZ

_CHUNK_LAGS = 1 << 22
# A scan runs this far past its end, to know the copies whose sidelobes reach back into it.
_OVERRUN_S = 50e-6
# One replica serves this far either side of its Doppler, or this many cycles over a long ECS.
_SCAN_REACH_HZ, _SCAN_CYCLES = 1000.0, 16.5
# The scan keeps this much of a peak's amplitude at the edge of its reach, and hears other noise.
_SCAN_GAIN, _SCAN_NOISE = 0.83, 0.6
_MAX_CANDIDATES = 24
_SPAN_STEP_S = 1e-6
# A notch spreads a peak over no more than the length of its filter.
_NOTCH_SAMPLES = 4096
# A band-limited peak has sidelobes under (its height x this / the lead in chips). The factor
# follows from the peak's width, as its height half a chip out, and is twice an ideal filter's.
_WIDTHS, _RINGING = (0.6, 0.72, 0.8, 0.91), (0.15, 0.36, 0.58, 1.1)
_SHOULDERS_S = np.array([-0.5, 0.0, 0.5]) / E6_CHIP_RATE_HZ


@dataclass(frozen=True, slots=True)
class Copy:
    """A peak that has passed its threshold."""

    surface: Surface
    peak: Peak

    @property
    def start_s(self) -> float:
        return self.surface.start_s + self.peak.delay_s

    @property
    def doppler_hz(self) -> float:
        return self.surface.doppler_hz + self.peak.doppler_hz

    def sidelobes(self, starts_s: NDArray[np.float64], notched_hz: float) -> NDArray[np.float64]:
        """The most that this copy adds to the amplitude at other delays, over the noise's."""
        early, top, late = self.surface.power(
            self.peak.delay_s + _SHOULDERS_S, [self.peak.doppler_hz]
        )[0].tolist()
        ringing = np.interp(math.sqrt(min(early, late) / top), _WIDTHS, _RINGING)
        apart_s = np.maximum(np.abs(starts_s - self.start_s), MIN_LEAD_S)
        lobes = math.sqrt(top) * ringing / E6_CHIP_RATE_HZ / apart_s
        if notched_hz:
            echoing = apart_s * self.surface.sample_rate_hz < _NOTCH_SAMPLES
            lobes += echoing * math.sqrt(top) * notched_hz / E6_CHIP_RATE_HZ
        return lobes


@dataclass(frozen=True, slots=True)
class Region:
    """The times at which an ECS may start, and the Dopplers that it may have."""

    from_s: float
    until_s: float
    doppler_hz: float
    reach_hz: float


def first_copy(
    band: Band, chips: bytes, region: Region, false_alarm: float, known: Copy | None = None
) -> Copy | None:
    """The first copy in the region that comes before `known`."""
    search = _Search(band, chips, region, false_alarm)
    until_s = min(region.until_s, known.start_s - MIN_LEAD_S) if known else region.until_s
    chunk_s = _CHUNK_LAGS / min(band.sample_rate_hz, SCAN_RATE_HZ)
    for index in range(math.ceil((until_s - region.from_s) / chunk_s)):
        from_s = region.from_s + index * chunk_s
        end_s = min(from_s + chunk_s, until_s)
        overrun_s = 0.0 if known and end_s == until_s else _OVERRUN_S
        found = search.first_between(from_s, end_s + overrun_s, [known] if known else [])
        if found and found.start_s <= end_s:
            return found
    return None


@lru_cache(maxsize=64)
def _candidate_level(
    span_s: float, rate_hz: float, reach_hz: float, ecs_s: float, false_alarm: float
) -> float:
    extent = theory.Extent.of(span_s, theory.rms_bandwidth_hz(rate_hz), 2 * reach_hz, ecs_s)
    return (_SCAN_GAIN * math.sqrt(theory.threshold(false_alarm, extent)) - _SCAN_NOISE) ** 2


class _Search:
    def __init__(self, band: Band, chips: bytes, region: Region, false_alarm: float) -> None:
        self._band, self._chips, self._region = band, chips, region
        self._false_alarm = false_alarm
        self._span_s = max(region.until_s - region.from_s, 0.0)
        self._scans = max(
            1,
            math.ceil(region.reach_hz * duration_s(chips) / _SCAN_CYCLES),
            math.ceil(region.reach_hz / _SCAN_REACH_HZ),
        )
        self._reach_hz = region.reach_hz / self._scans
        # How far from a candidate its peak may be.
        self._reach_s = max(1 / band.sample_rate_hz, 0.75 / E6_CHIP_RATE_HZ)
        # Rounded down, so that the answer is nearly always in the cache.
        span_s = math.floor(self._span_s / _SPAN_STEP_S) * _SPAN_STEP_S
        self._candidate_level = _candidate_level(
            span_s, band.sample_rate_hz, region.reach_hz, duration_s(chips), false_alarm
        )

    def first_between(self, from_s: float, until_s: float, known: list[Copy]) -> Copy | None:
        """Candidates are taken strongest first, so that a peak is known before its sidelobes."""
        candidates = list(self._scan(from_s, until_s))
        if not candidates:
            return None
        powers, starts_s, dopplers_hz = np.concatenate(candidates, axis=1)
        first = None
        for _ in range(_MAX_CANDIDATES):
            if not len(powers):
                break
            margins = np.sqrt(powers) - self._sidelobes(known, starts_s)
            hopeful = margins > math.sqrt(self._candidate_level)
            if not hopeful.any():
                break
            best = int(np.argmax(powers * hopeful))
            start_s = float(starts_s[best])
            copy = self._confirm(start_s, float(dopplers_hz[best]), known)
            if copy:
                first = copy
                known = [*known, copy]
                hopeful &= starts_s < copy.start_s - MIN_LEAD_S
            hopeful &= (np.abs(starts_s - start_s) > self._reach_s) | (
                dopplers_hz != dopplers_hz[best]
            )
            powers, starts_s, dopplers_hz = powers[hopeful], starts_s[hopeful], dopplers_hz[hopeful]
        return first

    def _scan(self, from_s: float, until_s: float) -> Iterator[NDArray[np.float64]]:
        """For each replica with candidates, their power, start and Doppler, as three rows."""
        region = self._region
        band, origin_s = self._band.for_scan(
            from_s - _OVERRUN_S, until_s + duration_s(self._chips) + _OVERRUN_S
        )
        rate_hz = band.sample_rate_hz
        for index in range(self._scans):
            doppler_hz = region.doppler_hz - region.reach_hz + (2 * index + 1) * self._reach_hz
            replica = Replica.of(self._chips, band, doppler_hz)
            first = math.floor((from_s - origin_s) * rate_hz - replica.start_samples)
            lags, powers = correlator.scan(
                band.samples,
                replica.model,
                first,
                math.ceil((until_s - from_s) * rate_hz) + 2,
                replica.sample_count,
                self._reach_hz / rate_hz,
                self._candidate_level,
            ).T
            if not len(lags):
                continue
            starts_s = origin_s + (first + replica.start_samples + lags) / rate_hz
            found = np.array([powers, starts_s, np.full(len(lags), doppler_hz)])
            yield found[:, starts_s <= until_s + 0.5 / rate_hz]

    def _confirm(self, start_s: float, doppler_hz: float, known: Sequence[Copy]) -> Copy | None:
        reach_s = self._reach_s
        # The slope of a stronger copy would outdo a peak that is just ahead of it.
        start_s = min([start_s, *(other.start_s - _CLEAR_S - reach_s for other in known)])
        surface = measure_surface(
            self._band, self._chips, start_s, doppler_hz, reach_s, self._reach_hz
        )
        if surface is None:
            return None
        copy = Copy(surface, find_peak([surface], reach_s, self._reach_hz))
        if copy.peak.at_edge or any(copy.start_s > other.start_s - MIN_LEAD_S for other in known):
            return None
        span_hz = 2 * self._region.reach_hz
        level = detection_level([surface], self._span_s, span_hz, self._false_alarm)
        sidelobes = self._sidelobes(known, np.array([copy.start_s]))[0]
        return copy if math.sqrt(copy.peak.power) > math.sqrt(level) + sidelobes else None

    def _sidelobes(
        self, known: Sequence[Copy], starts_s: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        parts = (copy.sidelobes(starts_s, self._band.notched_hz) for copy in known)
        return sum(parts, np.zeros(len(starts_s)))
