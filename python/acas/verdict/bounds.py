"""How far the truth can be from a position.

The E6 arrivals are what is authenticated, and a spoofer of E1 cannot move them. So the truth is
within their own protection level of their fix, and within that plus the distance between the two
fixes of E1's, however E1 was made.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from ..detection.combine import carrying_error_m
from ..detection.correlation import Arrival, Correlation
from ..galileo.constants import SPEED_OF_LIGHT_M_S
from ..galileo.geodesy import local_axes, to_geodetic
from ..galileo.position import Fix
from ..galileo.time import Gst
from .arrival_fix import Solver, common_instant
from .budget import BandDelay
from .measurement_judge import Policy, e6_range_sigma_m

# The chance that an error of the assumed size passes a protection level.
RISK = 1e-7
_HORIZONTAL_SIGMAS = math.sqrt(-2 * math.log(RISK))
_VERTICAL_SIGMAS = NormalDist().inv_cdf(1 - RISK / 2)
# The strongest that a true ECS is taken to be, unless it was measured nearly as strong.
_STRONGEST_DBHZ, _HEADROOM_DB = 52.0, 3.0


@dataclass(frozen=True, slots=True)
class Bound:
    horizontal_m: float
    vertical_m: float
    contradicted: bool  # the two fixes are further apart than both protection levels allow


def position_bound(
    e1_fix: Fix,
    correlations: Sequence[Correlation],
    delays: Mapping[int, BandDelay],
    policy: Policy,
    e6_solver: Solver,
) -> Bound | None:
    """From the satellites of the fix. None if their E6 arrivals give no fix.

    The hardware bias is common to all arrivals, so it goes into their clock. Whether it was
    calibrated or estimated, it does not move their position.
    """
    used = [one for one in correlations if one.svid in e1_fix.svids]
    alone = [one for one in used if one.combined == 1]
    choices = [used] if len(alone) == len(used) else [used, alone]
    bounds = []
    for chosen in choices:
        arrivals = _arrivals(chosen, delays, policy)
        if isinstance(e6_fix := e6_solver.solve(arrivals), Fix):
            instant = common_instant(arrivals)
            drifts_m = {one.svid: _drift_m(one, instant) for one in chosen}
            bounds.append(_bound(e1_fix, e6_fix, drifts_m))
    if not bounds:
        return None
    best = min(bounds, key=lambda bound: bound.horizontal_m)
    return replace(best, contradicted=any(bound.contradicted for bound in bounds))


def _arrivals(
    correlations: Sequence[Correlation], delays: Mapping[int, BandDelay], policy: Policy
) -> dict[int, Arrival]:
    return {
        one.svid: replace(
            one.e6,
            received=one.e6.received - delays[one.svid].bgd_m / SPEED_OF_LIGHT_M_S,
            sigma_m=e6_range_sigma_m(one.e6, policy, delays[one.svid]),
        )
        for one in correlations
        if one.e6
    }


def _drift_m(one: Correlation, instant: Gst) -> float:
    """How far off its E6 range can be at the instant of the fix, beyond its noise.

    A Doppler carries it there, which is sought around E1's and so can be false. An ECS of length T
    that is off by f keeps at most 1 / (pi f T) of its amplitude, which bounds f.
    """
    if not one.e6 or not one.span_s:
        return one.drift_m
    apart_s = abs(one.e6.received - instant)
    if one.combined > 1:
        # Its drift is that of at least half the span of the sum.
        return one.drift_m * (1 + 2 * apart_s / one.span_s)
    lost_db = max(_STRONGEST_DBHZ - one.e6.cn0_dbhz, _HEADROOM_DB)
    return carrying_error_m(10 ** (lost_db / 20) / (math.pi * one.span_s), apart_s)


def _bound(e1_fix: Fix, e6_fix: Fix, drifts_m: Mapping[int, float]) -> Bound:
    apart_m = local_axes(to_geodetic(e6_fix.ecef_m)) @ np.subtract(e1_fix.ecef_m, e6_fix.ecef_m)
    across_m, up_m = math.hypot(*apart_m[:2]), abs(float(apart_m[2]))
    e6_across_m, e6_up_m = protection_levels_m(e6_fix, drifts_m)
    e1_across_m, e1_up_m = protection_levels_m(e1_fix, {})
    contradicted = across_m > e6_across_m + e1_across_m or up_m > e6_up_m + e1_up_m
    return Bound(across_m + e6_across_m, up_m + e6_up_m, contradicted)


def protection_levels_m(fix: Fix, biases_m: Mapping[int, float]) -> tuple[float, float]:
    """Horizontal and vertical, with each range also off by up to its bias in the worst way."""
    errors = fix.errors
    assert errors, "a fix of the clock alone has no protection level"
    gain = errors.gain
    # The ionosphere's model errs for each ray alone, and also for all of them together.
    common = gain @ errors.ionosphere_sigmas_m
    covariance = (gain * errors.sigmas_m**2) @ gain.T + np.outer(common, common)
    # Residuals that fail their check show that the errors are larger than assumed.
    covariance *= max(fix.misfit, 1.0)
    most_m = np.array([biases_m.get(svid, 0.0) for svid in fix.svids])
    across_m = _HORIZONTAL_SIGMAS * math.sqrt(np.linalg.eigvalsh(covariance[:2, :2])[-1])
    up_m = _VERTICAL_SIGMAS * math.sqrt(covariance[2, 2])
    return across_m + float(np.hypot(*gain[:2]) @ most_m), up_m + float(np.abs(gain[2]) @ most_m)
