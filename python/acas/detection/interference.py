"""Takes out of a snapshot what is not noise or satellites: bad numbers, pulses and carriers."""

import numpy as np
from numpy.typing import NDArray

from ..bindings import correlator
from .replica import Band

Samples = NDArray[np.complex64]

_BLOCK = correlator.SURVEY_BLOCK
# Each stretch has its own usual power, so that a long snapshot may change its gain.
_STRETCH_BLOCKS = 8192
# Powers over their medians. Gaussian noise passes either less than once in 10^9.
_SAMPLE_LIMIT = 32.0
_BLOCK_LIMIT = 4.0
_BIN_LIMIT = 5.0
# Beyond this the sums would overflow; no radio's samples come near it.
_MAX_POWER = 1e20
# Uneven steps, so that regular pulses cannot fall on all the probes.
_PROBES = np.arange(1024) * 0.6180339887 % 1
# Interference with less than this share of the power is cheaper left in.
_WORTH_REMOVING = 0.01
_MAX_NOTCHED_SHARE = 0.1
_SPECTRUM_PARTS = 16
_GAP_PASSES = 2


def clean(samples: Samples, sample_rate_hz: float, carrier_hz: float) -> Band:
    """The samples themselves if they are clean, and otherwise a mended copy."""
    flags = []
    blanked, invalid = _spoilt(samples)
    if invalid:
        flags.append("invalid_samples")
    if blanked is not None:
        samples = np.where(blanked, np.complex64(0), samples)
    notches = _carrier_bins(samples)
    notched_hz = 0.0
    if notches is not None:
        flags.append("carrier_notched")
        notched_hz = float(notches.mean()) * sample_rate_hz
        samples = _notch(samples, notches, blanked)
        # A carrier hides weaker pulses, and its notch rings where it starts and stops.
        if (left := _spoilt(samples)[0]) is not None:
            samples[left] = 0
    if blanked is not None and np.count_nonzero(blanked) > invalid:
        flags.append("pulses_blanked")
    return Band(samples, sample_rate_hz, carrier_hz, notched_hz, tuple(flags))


def usable_from_s(band: Band, from_s: float, until_s: float, duration_s: float) -> float:
    """`from_s`, or the time after which no ECS that starts by `until_s` lies mostly on zeros."""
    rate_hz = band.sample_rate_hz
    first, end = int(from_s * rate_hz), int(max(until_s + duration_s, 0.0) * rate_hz)
    blocks = max(1, int(duration_s * rate_hz / _BLOCK))
    if 2 * band.most_empty_blocks <= blocks:
        return from_s
    means, _ = correlator.survey(band.samples[first:end])
    zeros = np.concatenate(([0], np.cumsum(means == 0)))
    spoilt = np.flatnonzero(2 * (zeros[blocks:] - zeros[:-blocks]) > blocks)
    return from_s + (int(spoilt[-1]) + 1) * _BLOCK / rate_hz if len(spoilt) else from_s


def _spoilt(samples: Samples) -> tuple[NDArray[np.bool_] | None, int]:
    """The samples to blank, if any, and how many of them are not usable numbers."""
    mask, invalid = None, 0
    stretches = max(1, round(len(samples) / (_STRETCH_BLOCKS * _BLOCK)))
    length = max(1, -(-len(samples) // stretches))
    for first in range(0, len(samples), length):
        with np.errstate(over="ignore", invalid="ignore"):
            found = _spoilt_in_stretch(samples[first : first + length])
        if found is not None:
            mask = np.zeros(len(samples), bool) if mask is None else mask
            mask[first : first + length] = found[0]
            invalid += found[1]
    return mask, invalid


def _spoilt_in_stretch(samples: Samples) -> tuple[NDArray[np.bool_], int] | None:
    means, peaks = correlator.survey(samples)
    probes = samples[(_PROBES * len(samples)).astype(int)]
    sample_limit = _SAMPLE_LIMIT * _usual(probes.real**2 + probes.imag**2)
    usual = _usual(means)
    excess = peaks[peaks > sample_limit].sum() / _BLOCK + means[means > _BLOCK_LIMIT * usual].sum()
    if peaks.max() < _MAX_POWER and excess <= _WORTH_REMOVING * means.sum():
        return None
    power = np.abs(samples) ** 2
    invalid = len(samples) - np.count_nonzero(power < _MAX_POWER)
    mask = ~(power <= min(sample_limit, _MAX_POWER))
    # Weaker pulses show only in a block's mean, and only once the strong ones are out of it.
    means, _ = correlator.survey(np.where(mask, np.complex64(0), samples))
    mask |= np.repeat(means > _BLOCK_LIMIT * _usual(means), _BLOCK)[: len(mask)]
    return mask, invalid


def _usual(powers: NDArray[np.float32]) -> float:
    """The median of those that are neither zero nor invalid."""
    usable = powers[(powers > 0) & (powers < _MAX_POWER)]
    middle = len(usable) // 2
    return float(np.partition(usable, middle)[middle]) if len(usable) else _MAX_POWER


def _carrier_bins(samples: Samples) -> NDArray[np.bool_] | None:
    """The bins that stand out of the spectrum around them, if they are worth a notch."""
    if len(samples) < 2048:
        return None
    size = min(4096, 1 << (len(samples) // 8).bit_length() - 1)
    power = correlator.spectrum(samples, size, min(max(len(samples) >> 16, 16), 256))
    parts = power.reshape(_SPECTRUM_PARTS, -1)
    middle = parts.shape[1] // 2
    medians = np.partition(parts, middle)[:, middle]
    # The highest of three neighbours, or the edge of the front end's filter would stand out.
    around = np.concatenate((medians[-1:], medians, medians[:1]))
    usual = np.maximum(medians, np.maximum(around[:-2], around[2:]))
    high = (parts > _BIN_LIMIT * usual[:, None]).ravel()
    if power[high].sum() <= _WORTH_REMOVING * power.sum():
        return None
    skirts = np.maximum.reduce([np.roll(power * high, shift) for shift in range(-2, 3)])
    return skirts > np.quantile(skirts, 1 - _MAX_NOTCHED_SHARE)


def _notch(samples: Samples, bins: NDArray[np.bool_], gaps: NDArray[np.bool_] | None) -> Samples:
    if gaps is None:
        return correlator.filtered(samples, ~bins)
    # Gaps in a carrier spread it over the band, so it is first carried on through them.
    for _ in range(_GAP_PASSES):
        samples = np.where(gaps, correlator.filtered(samples, bins), samples)
    return np.where(gaps, np.complex64(0), correlator.filtered(samples, ~bins))
