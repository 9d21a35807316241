"""The highest point of one surface, or of the sum of several, and whether it is a signal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
from numpy.typing import NDArray

from ..galileo.constants import E6_CHIP_RATE_HZ
from . import theory
from .surface import Surface

SENSITIVITY_DETECTION = 0.999
_ZOOM = np.linspace(-1.0, 1.0, 9)


@dataclass(frozen=True, slots=True)
class Peak:
    """Its delay and Doppler are offsets from the centre of each surface."""

    delay_s: float
    doppler_hz: float
    powers: tuple[float, ...]  # on each surface, over the noise at that point
    at_edge: bool  # of the delays searched: the slope of something beyond them

    @property
    def power(self) -> float:
        return sum(self.powers)

    @property
    def snr(self) -> float:
        """Of all the surfaces together."""
        return max(self.power - len(self.powers), 1e-3)

    def passes(self, level: float) -> bool:
        return self.power > level and not self.at_edge


def find_peak(surfaces: Sequence[Surface], reach_s: float, reach_hz: float) -> Peak:
    """The most likely delay and Doppler within those reaches of the centre."""
    step_s = min(0.5 / surfaces[0].sample_rate_hz, 0.25 / E6_CHIP_RATE_HZ)
    step_hz = 0.25 / max(surface.duration_s for surface in surfaces)
    delays = _axis(reach_s, step_s)
    dopplers = _axis(reach_hz, step_hz)
    for zoomed in (False, True):
        grid = reduce(np.add, (surface.power(delays, dopplers) for surface in surfaces))
        row, column = divmod(int(grid.argmax()), len(delays))
        if not zoomed:
            delays = _around(float(delays[column]), step_s, reach_s)
            dopplers = _around(float(dopplers[row]), step_hz, reach_hz)
    delay_s, doppler_hz = (
        _vertex(delays, grid[row], column),
        _vertex(dopplers, grid[:, column], row),
    )
    excesses = [surface.excess_noise(delay_s, doppler_hz) for surface in surfaces]
    # An excess too small to show in one ECS would add up over many, where it shows in their mean.
    common = sum(whole for _, whole in excesses) / len(excesses) if len(excesses) > 1 else 1.0
    powers = (
        float(surface.power([delay_s], [doppler_hz])[0, 0]) / max(in_phase, common)
        for surface, (in_phase, _) in zip(surfaces, excesses, strict=True)
    )
    return Peak(delay_s, doppler_hz, tuple(powers), at_edge=abs(delay_s) > reach_s * (1 - 1e-9))


def detection_level(
    surfaces: Sequence[Surface], span_s: float, span_hz: float, false_alarm: float
) -> float:
    """The summed power that noise passes with that probability in a search of that size."""
    extent = theory.Extent.of(
        span_s,
        sum(surface.rms_bandwidth_hz for surface in surfaces) / len(surfaces),
        span_hz,
        max(surface.duration_s for surface in surfaces),
    )
    cells = len(surfaces) * min(surface.floor_cells for surface in surfaces)
    return theory.threshold(false_alarm, extent, len(surfaces), cells)


def cn0_dbhz(surface: Surface, snr: float) -> float:
    """The C/N0 that gives this SNR, allowing for the power that lies beyond the sample rate."""
    return theory.cn0_dbhz_of(snr, surface.duration_s, surface.sample_rate_hz)


def sensitivity_dbhz(surface: Surface, level: float, combined: int = 1) -> float:
    """The C/N0 that passes `level` nearly always."""
    # Rounded up, so that the answer is nearly always in the cache.
    rounded = min(math.ceil(4 * level) / 4, 2000.0)
    return cn0_dbhz(surface, theory.required_snr(rounded, SENSITIVITY_DETECTION, combined))


@lru_cache(maxsize=64)
def _axis(reach: float, step: float) -> NDArray[np.float64]:
    count = math.ceil(reach / step)
    return reach / max(count, 1) * np.arange(-count, count + 1.0)


def _around(centre: float, step: float, reach: float) -> NDArray[np.float64]:
    low, high = max(-reach, centre - step), min(reach, centre + step)
    return (low + high) / 2 + (high - low) / 2 * _ZOOM


def _vertex(axis: NDArray[np.float64], values: NDArray[np.float32], index: int) -> float:
    """The top of the parabola through the highest value and its neighbours."""
    if not 0 < index < len(axis) - 1:
        return float(axis[index])
    left, top, right = values[index - 1 : index + 2].tolist()
    bend = 2 * top - left - right
    shift = (right - left) / (2 * bend) if bend > 0 else 0.0
    return float(axis[index] + shift * (axis[1] - axis[0]))
