"""Finds a public E6 code in a snapshot: its Doppler, and its delay modulo 1 ms.

Each code period is correlated alone, since a symbol may change the sign at the next, and the powers
are added. The search stops as soon as the sum stands out, so strong satellites cost little.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
import scipy  # which loads its fft only when that is used
from numpy.typing import NDArray

from ..galileo.codes import code
from ..galileo.constants import E6_FREQUENCY_HZ
from ..recs.ecs import OPEN_CODE_PERIOD_S
from . import theory
from .replica import Band

PERIOD_S = OPEN_CODE_PERIOD_S

# A transform spans two periods, so that it holds a whole one at every delay.
_LAGS = 8192
_SIZE = 2 * _LAGS
_BIN_HZ = 1 / (2 * PERIOD_S)
_STAGES = (2, 4, 10, 32)  # periods so far
# Other satellites' codes do not average out as noise does.
_MARGIN = 1.1
# E14 and E18 with an oscillator 2.5 ppm off, and then 20 ppm.
_USUAL_HZ, _WIDEST_HZ = 9000.0, 31_000.0
_OFF_CENTRE_HZ = 3500.0
_SKIRT_HZ = 2500.0
_SIDELOBE = 1 / 300


@dataclass(frozen=True, slots=True)
class Sighting:
    start_s: float  # of one code period
    doppler_hz: float
    snr: float  # of each period

    @property
    def period_s(self) -> float:
        return PERIOD_S / (1 + self.doppler_hz / E6_FREQUENCY_HZ)


@cache
def _code_spectrum(name: str, svid: int) -> NDArray[np.complex64]:
    chips = code(name, svid)
    edges = (np.arange(_LAGS + 1) - 0.5) * len(chips) / _LAGS
    area = np.interp(edges, np.arange(len(chips) + 1), np.concatenate(([0], np.cumsum(chips))))
    return scipy.fft.fftshift(scipy.fft.fft(np.diff(area), _SIZE)).conj().astype(np.complex64)


@lru_cache(maxsize=256)
def summed_level(false_alarm: float, periods: int) -> float:
    """What noise passes in one cell, with the powers of so many periods added."""
    return theory.threshold(false_alarm, combined=periods)


class Acquisition:
    """Of the 33 ms around one instant, whose transforms all satellites share."""

    def __init__(self, band: Band, at_s: float, false_alarm: float) -> None:
        self._band, self._false_alarm = band, false_alarm
        self._periods = min(_STAGES[-1], math.floor(band.duration_s / PERIOD_S) - 2)
        span_s = (self._periods + 2) * PERIOD_S
        from_s = max(0.0, min(at_s - span_s / 2, band.duration_s - span_s))
        self._first = math.floor(from_s * band.sample_rate_hz)
        self._length = round(2 * PERIOD_S * band.sample_rate_hz)
        self._bin_hz = band.sample_rate_hz / self._length
        self._carrier_bin = round(band.carrier_hz / self._bin_hz)
        self._reach = math.ceil(2 * _WIDEST_HZ / _BIN_HZ)
        self._spectra: dict[int, NDArray[np.complex64]] = {}

    def sky(self, svids: Iterable[int]) -> dict[int, Sighting]:
        """The E6-B of these satellites. Where the oscillator is far off, the search follows it."""
        wanted = list(svids)
        found = self._each(wanted, 0.0, _USUAL_HZ)
        missing = [svid for svid in wanted if svid not in found]
        if not found:
            return self._each(missing, 0.0, _WIDEST_HZ)
        centre_hz = float(np.median([one.doppler_hz for one in found.values()]))
        if abs(centre_hz) > _OFF_CENTRE_HZ:
            found |= self._each(missing, centre_hz, _USUAL_HZ)
        return found

    def _each(self, svids: Iterable[int], centre_hz: float, reach_hz: float) -> dict[int, Sighting]:
        found = {svid: self.strongest(svid, centre_hz, reach_hz) for svid in svids}
        for svid, one in found.items():
            # Near the edge it may be the skirt of a signal beyond.
            if one and abs(one.doppler_hz - centre_hz) > reach_hz - _SKIRT_HZ:
                found[svid] = self.strongest(svid, one.doppler_hz, 2 * _SKIRT_HZ)
        return {svid: one for svid, one in found.items() if one}

    def strongest(
        self, svid: int, centre_hz: float, reach_hz: float = _BIN_HZ, name: str = "e6b"
    ) -> Sighting | None:
        return next(iter(self._search(name, svid, centre_hz, reach_hz, _STAGES)), None)

    def every(self, svid: int, centre_hz: float = 0.0) -> list[Sighting]:
        """A satellite's E6-B at each Doppler that has one, the strongest first."""
        return self._search("e6b", svid, centre_hz, _USUAL_HZ, _STAGES[-1:])

    def _search(
        self, name: str, svid: int, centre_hz: float, reach_hz: float, stages: Sequence[int]
    ) -> list[Sighting]:
        middle = round((self._band.carrier_hz + centre_hz) / self._bin_hz) - self._carrier_bin
        side = math.ceil(reach_hz / self._bin_hz)
        bins = range(max(middle - side, -self._reach), min(middle + side, self._reach) + 1)
        if self._periods < 1 or not bins:
            return []
        power = np.zeros((len(bins), _LAGS), np.float32)
        false_alarm = self._false_alarm / power.size / len(stages)
        done = 0
        for stage in sorted({min(one, self._periods) for one in stages}):
            spectra = np.array([self._spectrum(period) for period in range(done, stage)])
            for row, number in zip(power, bins, strict=True):
                self._add(row, spectra, _code_spectrum(name, svid), number, done)
            done = stage
            if found := self._peaks(power, bins, stage, _MARGIN * summed_level(false_alarm, stage)):
                return found
        return []

    def _spectrum(self, period: int) -> NDArray[np.complex64]:
        """The bins around the carrier, with zeros for those that the samples do not have."""
        if period not in self._spectra:
            first = self._first + round(period * PERIOD_S * self._band.sample_rate_hz)
            whole = scipy.fft.fft(self._band.samples[first : first + self._length], self._length)
            half = _LAGS + self._reach
            bins = self._carrier_bin + np.arange(-half, half)
            self._spectra[period] = whole[bins % self._length] * (2 * abs(bins) < self._length)
        return self._spectra[period]

    def _doppler_hz(self, number: int) -> float:
        return (self._carrier_bin + number) * self._bin_hz - self._band.carrier_hz

    def _add(
        self,
        row: NDArray[np.float32],
        spectra: NDArray[np.complex64],
        replica: NDArray[np.complex64],
        number: int,
        first_period: int,
    ) -> None:
        first = self._reach + number
        sums = scipy.fft.ifft(spectra[:, first : first + _SIZE] * replica, overwrite_x=True)
        powers = np.square(np.abs(sums[:, :_LAGS]))
        period_s = PERIOD_S / (1 + self._doppler_hz(number) / E6_FREQUENCY_HZ)
        rate_hz = self._band.sample_rate_hz
        for period, power in enumerate(powers, first_period):
            # The code's Doppler moves the peak from one period to the next.
            moved_s = period * period_s - round(period * PERIOD_S * rate_hz) / rate_hz
            shift = round(moved_s / PERIOD_S * _LAGS) % _LAGS
            row[: _LAGS - shift] += power[shift:]
            row[_LAGS - shift :] += power[:shift]

    def _peaks(
        self, power: NDArray[np.float32], bins: range, periods: int, level: float
    ) -> list[Sighting]:
        floors = power.mean(axis=1) / periods
        if not (np.isfinite(floors).all() and floors.all()):
            return []
        tops, lags = power.max(axis=1) / floors, power.argmax(axis=1)
        rate_hz = self._band.sample_rate_hz
        found: list[Sighting] = []
        for row in np.argsort(-tops):
            doppler_hz = self._doppler_hz(bins[row])
            spilt = periods * sum(_spill(one, doppler_hz) for one in found)
            if math.sqrt(tops[row]) > math.sqrt(level) + math.sqrt(spilt):
                start_s = (self._first + int(lags[row]) * self._length / _SIZE) / rate_hz
                found.append(Sighting(start_s, doppler_hz, float(tops[row]) / periods - 1))
        return found


def _spill(one: Sighting, doppler_hz: float) -> float:
    """The most of its power that a signal can show at another Doppler."""
    cycles = max(abs(doppler_hz - one.doppler_hz) - _BIN_HZ / 2, 1.0) * PERIOD_S
    return one.snr * max(min(1.0, 1 / (math.pi * cycles) ** 2), _SIDELOBE)
