"""Several ECS of one satellite, added up in power at the same offset from E1."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..galileo.constants import E6_FREQUENCY_HZ, SPEED_OF_LIGHT_M_S
from .correlation import Arrival
from .e1_arrival import range_change_m
from .measurement import Measurement, main_peak, profile_of
from .peak import sensitivity_dbhz
from .search_settings import SearchSettings
from .surface import Surface

# E1 has jumped between two ECS if its delay strays from its own Doppler by the first figure plus
# four times its noise, or its Doppler or its strength changes by more than the others.
_JUMP_M = 3.0
_USUAL_NOISE_M, _MAX_NOISE_M = 1.0, 3.0
_JUMP_HZ, _MAX_DOPPLER_RATE_HZ_S = 25.0, 50.0
_JUMP_DB = 6.0
# What the bound on a position assumes of the receiver.
_MAX_M_S2 = 2.0
# The Dopplers at which a sum is looked at again, in cycles over one ECS. The true one has at most
# this much less power than the best, but once in a million.
_CYCLES, _DOPPLER_MARGIN = np.linspace(-32, 32, 1025), 16.0
# Amplitudes have a standard deviation of 0.71, so one that is there falls this far below the
# others' mean, or below the highest of them, about once in a thousand.
_BELOW_MEAN, _BELOW_HIGHEST = 2.3, 3.8


def combine(
    series: Sequence[Measurement], settings: SearchSettings, false_alarm: float
) -> list[Measurement]:
    """One satellite's measurements in time order. Those detected alone keep their own result."""
    runs: list[list[int]] = []
    last: Arrival | None = None
    for index, each in enumerate(series):
        # An ECS that may have been public lends nothing to those that were not.
        if each.surface and each.record.in_time and (e1 := each.record.e1):
            if last is None or not _continues(last, e1):
                runs.append([])
            runs[-1].append(index)
            last = e1
    results = list(series)
    for run in runs:
        members = [series[index] for index in run]
        if len(members) > 1 and not all(each.main for each in members):
            for index, each in zip(run, _add_up(members, settings, false_alarm), strict=True):
                results[index] = each
    return results


def _continues(before: Arrival, after: Arrival) -> bool:
    interval_s = after.sent - before.sent
    change_m = ((after.received - before.received) - interval_s) * SPEED_OF_LIGHT_M_S
    expected_m = range_change_m((before.doppler_hz + after.doppler_hz) / 2, interval_s)
    noise_m = math.hypot(
        *(min(each.sigma_m or _USUAL_NOISE_M, _MAX_NOISE_M) for each in (before, after))
    )
    doppler_limit_hz = _JUMP_HZ + _MAX_DOPPLER_RATE_HZ_S * interval_s
    return (
        interval_s > 0
        and abs(change_m - expected_m) <= _JUMP_M + 4 * noise_m
        and abs(after.doppler_hz - before.doppler_hz) <= doppler_limit_hz
        and abs(after.cn0_dbhz - before.cn0_dbhz) <= _JUMP_DB
    )


def _add_up(
    run: Sequence[Measurement], settings: SearchSettings, false_alarm: float
) -> list[Measurement]:
    surfaces = [each.surface for each in run if each.surface]
    peak, level = main_peak(surfaces, settings, false_alarm)
    detected = peak.passes(level)
    span_s = (run[-1].ecs.sent - run[0].ecs.sent) + run[-1].ecs.duration_s
    profile = profile_of(surfaces, peak, level, settings) if settings.profile else None
    error_hz = _doppler_error_hz(surfaces, peak.delay_s) if detected else 0.0
    results = []
    for index, (each, surface) in enumerate(zip(run, surfaces, strict=True)):
        if each.main or (detected and _plainly_absent(peak.powers, index)):
            results.append(each)
            continue
        record = replace(
            each.record,
            e6=each.arrival(surface, peak) if detected else None,
            sensitivity_dbhz=sensitivity_dbhz(surface, level, len(run)),
            combined=len(run),
            span_s=span_s,
            profile=profile,
            drift_m=_drift_m(each, run, error_hz) if detected else 0.0,
        )
        results.append(each.updated(record))
    return results


def _doppler_error_hz(surfaces: Sequence[Surface], delay_s: float) -> float:
    """How far the true Doppler can be from E1's.

    The peak's own Doppler does not say: a short ECS cannot resolve it, and a strong one shows
    through its sidelobes from far outside the search.
    """
    offsets_hz = _CYCLES / max(one.duration_s for one in surfaces)
    wide = (replace(one, rows=one.segments, row_s=one.segment_s) for one in surfaces)
    power = np.sum([one.power([delay_s], offsets_hz)[:, 0] for one in wide], axis=0)
    best = int(power.argmax())
    unlikely = np.flatnonzero(power < power[best] - _DOPPLER_MARGIN)
    below = unlikely[unlikely < best].max(initial=0)
    above = unlikely[unlikely > best].min(initial=len(power) - 1)
    return float(max(-offsets_hz[below], offsets_hz[above]))


def _drift_m(one: Measurement, run: Sequence[Measurement], error_hz: float) -> float:
    """How far E1 at this ECS can be from where the sum puts it, if only other ECS are there.

    From the instant of any of those, E1 has strayed from its own Doppler by an amount that we see.
    The truth has strayed from that by its acceleration, and by the error in E1's Doppler.
    """
    drifts_m = [0.0]
    for other in run:
        if (here := one.record.e1) and (there := other.record.e1):
            apart_s = here.sent - there.sent
            change_m = ((here.received - there.received) - apart_s) * SPEED_OF_LIGHT_M_S
            strayed_m = abs(change_m - range_change_m(there.doppler_hz, apart_s))
            drifts_m.append(strayed_m + carrying_error_m(error_hz, apart_s))
    return max(drifts_m)


def carrying_error_m(e6_error_hz: float, interval_s: float) -> float:
    """How far off a range can be once a Doppler with that error has carried it over an interval."""
    error_m_s = e6_error_hz * SPEED_OF_LIGHT_M_S / E6_FREQUENCY_HZ
    return error_m_s * abs(interval_s) + _MAX_M_S2 * interval_s**2 / 2


def _plainly_absent(powers: Sequence[float], index: int) -> bool:
    others = [*powers[:index], *powers[index + 1 :]]
    mean_snr = max(sum(others) / len(others) - 1, 0.0)
    # The mean of a few others is itself uncertain.
    below_mean = _BELOW_MEAN * math.sqrt(1 + 1 / len(others))
    least = max(math.sqrt(mean_snr) - below_mean, math.sqrt(max(others)) - _BELOW_HIGHEST)
    return math.sqrt(powers[index]) < least
