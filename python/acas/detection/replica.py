"""The two things that are correlated: a snapshot's samples and an ECS as they would hold it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..bindings import correlator
from ..galileo.constants import E6_CHIP_RATE_HZ, E6_FREQUENCY_HZ

# This rate keeps 85 % of the signal's power, of which 20 Msps has 95 %.
SCAN_RATE_HZ = 6.25e6
_WORTH_NARROWING_HZ = 7.5e6
# A band no longer than this is narrowed whole and once, for all of its satellites.
_SHORT_S = 0.15
# Below this, a power may round to zero.
_LEAST_AMPLITUDE = 1e-18


@dataclass(frozen=True)
class Band:
    """Samples that are fit to correlate. Times in them count from the first."""

    samples: NDArray[np.complex64]
    sample_rate_hz: float
    carrier_hz: float = 0.0  # where E6 lies in them
    notched_hz: float = 0.0  # the width of all that was cut from the spectrum
    flags: tuple[str, ...] = ()

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.sample_rate_hz

    def for_scan(self, from_s: float, until_s: float) -> tuple["Band", float]:
        """A band of little more than SCAN_RATE_HZ that holds that span, and when it starts."""
        if self.sample_rate_hz <= _WORTH_NARROWING_HZ:
            return self, 0.0
        if self.duration_s > _SHORT_S:
            first = min(max(math.floor(from_s * self.sample_rate_hz), 0), len(self.samples))
            return self._narrowed(first, until_s), first / self.sample_rate_hz
        return self._narrow, 0.0

    @cached_property
    def most_empty_blocks(self) -> int:
        """No more of the survey's blocks are all zero, wherever they start."""
        probes = np.abs(self.samples[:: correlator.SURVEY_BLOCK])
        return int(np.count_nonzero(probes < _LEAST_AMPLITUDE)) + 1

    @cached_property
    def _narrow(self) -> "Band":
        return self._narrowed(0, self.duration_s)

    def _narrowed(self, first: int, until_s: float) -> "Band":
        rate_hz = self.sample_rate_hz
        count = math.ceil(max(min(until_s, self.duration_s) - first / rate_hz, 0) * SCAN_RATE_HZ)
        cycles = math.remainder(self.carrier_hz / rate_hz, 1.0)
        samples = correlator.narrowed(self.samples, cycles, first, rate_hz / SCAN_RATE_HZ, count)
        return Band(samples, SCAN_RATE_HZ)


@dataclass(frozen=True, slots=True)
class Replica:
    """An ECS at one Doppler, on carrier and code."""

    model: correlator.Model
    sample_count: int
    start_samples: float  # from its first sample to the start of the first chip

    @staticmethod
    def of(chips: bytes, band: Band, doppler_hz: float) -> "Replica":
        step = E6_CHIP_RATE_HZ * (1 + doppler_hz / E6_FREQUENCY_HZ) / band.sample_rate_hz
        # With the middle of the ECS on a sample, what aliasing does to the delay in one half it
        # undoes in the other, even at a multiple of the chip rate.
        middle = 4 * len(chips) / step
        half = math.ceil(middle + 0.5)
        cycles = math.remainder((band.carrier_hz + doppler_hz) / band.sample_rate_hz, 1.0)
        model = correlator.Model(chips, (middle - half) * step, step, cycles)
        return Replica(model, 2 * half + 1, half - middle)


def duration_s(chips: bytes) -> float:
    return 8 * len(chips) / E6_CHIP_RATE_HZ
