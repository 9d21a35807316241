"""Position and time from E6 alone: where the receiver is when E1 lies."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..detection.correlation import Correlation
from ..galileo.constants import SPEED_OF_LIGHT_M_S
from ..galileo.position import MAX_PDOP, Fix, NoFix
from ..reasons import Reason
from .arrival_fix import Solver
from .position_judge import off_clock
from .records import Ecef, PositionVerdict


def with_e6_fix(
    verdict: PositionVerdict,
    correlations: Sequence[Correlation],
    biases_m: Mapping[int, float],
    solver: Solver,
    known_place_m: Ecef | None,
) -> PositionVerdict:
    """Adds what the first arrivals say. `biases_m` is each one's BGD and hardware bias."""
    arrivals = {
        one.svid: replace(
            one.earliest, received=one.earliest.received - biases_m[one.svid] / SPEED_OF_LIGHT_M_S
        )
        for one in correlations
        if one.earliest and one.in_time
    }
    if not arrivals:
        return verdict
    position = _checked(solver.solve(arrivals), verdict.time_uncertainty_s)
    time = position
    if known_place_m is not None:
        time = _checked(solver.solve(arrivals, known_place_m), verdict.time_uncertainty_s)
    if isinstance(position, Fix):
        verdict = replace(
            verdict,
            e6_ecef_m=position.ecef_m,
            e1_e6_distance_m=math.dist(verdict.ecef_m, position.ecef_m) if verdict.ecef_m else None,
        )
        time = time if isinstance(time, Fix) else position
    if isinstance(time, NoFix):
        return replace(verdict, e6_reason=str(time))
    return replace(verdict, e6_clock_offset_s=time.clock_offset_s, e6_svids=time.svids)


def _checked(fix: Fix | NoFix, time_uncertainty_s: float) -> Fix | NoFix:
    """Ranges that disagree still give the time, as roughly as their errors allow."""
    if isinstance(fix, NoFix):
        return fix
    error_m = 0.0 if fix.consistent else MAX_PDOP * math.hypot(*fix.residuals_m)
    if off_clock(fix, time_uncertainty_s + error_m / SPEED_OF_LIGHT_M_S):
        return NoFix(Reason.E6_CLOCK_DISAGREES)
    return fix if fix.consistent else NoFix(Reason.E6_RANGES_DISAGREE)
