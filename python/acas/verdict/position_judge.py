"""The verdict on the position of one RECS time, from those on its satellites (Eq. 23)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..detection.correlation import Arrival
from ..galileo.position import Fix, NoFix
from ..reasons import COPIES, UNHEARD, Reason
from .arrival_fix import Solver
from .bounds import Bound
from .environment import LARGEST_ECHO_ERROR_M
from .records import FAILURES, MeasurementVerdict, PositionStatus, PositionVerdict, reason_of

LEAST_SATELLITES = 4
# A fix's own error in time, and the cables' delay, say nothing against the trusted clock.
_CLOCK_TOLERANCE_S = 1e-6


def off_clock(fix: Fix | NoFix, uncertainty_s: float) -> bool:
    return isinstance(fix, Fix) and abs(fix.clock_offset_s) > uncertainty_s + _CLOCK_TOLERANCE_S


def fix_of(
    passed: Mapping[int, Arrival], solver: Solver, claim: Fix | NoFix, spare: int
) -> Fix | NoFix:
    """From the satellites that passed. Up to `spare` go if an echo delayed both their bands."""
    same = isinstance(claim, Fix) and not claim.excluded and set(claim.svids) == set(passed)
    fix = claim if same else solver.solve(passed)
    if (
        spare
        and isinstance(fix, Fix)
        and not fix.consistent
        and max(map(abs, fix.residuals_m)) <= LARGEST_ECHO_ERROR_M
    ):
        fewer = solver.solve(passed, exclude=True)
        if isinstance(fewer, Fix) and fewer.consistent and len(fewer.excluded) <= spare:
            return fewer
    return fix


def settled_without_fix(
    verdicts: Sequence[MeasurementVerdict],
    counted: Sequence[MeasurementVerdict],
    has_navigation: bool,
) -> tuple[PositionStatus, str] | None:
    """What the satellites' own verdicts decide. Only the failures of those `counted` reject."""
    if any(reason_of(one) is Reason.CLOCKS_DISAGREE for one in verdicts):
        return "unavailable", Reason.CLOCKS_DISAGREE
    if not has_navigation:
        return "unavailable", _reason_without_navigation(verdicts)
    if any(reason_of(one) in COPIES for one in counted):
        return "rejected", Reason.REPEATER
    if any(one.status in FAILURES for one in counted):
        return "rejected", Reason.SATELLITE_FAILED
    return None


def decide(
    verdicts: Sequence[MeasurementVerdict], verified: int, fix: Fix | NoFix
) -> tuple[PositionStatus, Reason]:
    """For satellites of which none failed, and `verified` passed and have OSNMA's word."""
    passed = [one for one in verdicts if one.status == "authenticated"]
    if len(passed) < LEAST_SATELLITES:
        return "unavailable", Reason.TOO_FEW_AUTHENTICATED
    if verified < LEAST_SATELLITES:
        return "unavailable", Reason.TOO_FEW_VERIFIED
    if isinstance(fix, NoFix) and fix.reason is not Reason.NO_PLACE:
        return "unavailable", fix.reason
    if isinstance(fix, NoFix) or not fix.consistent:
        return "rejected", Reason.AUTHENTICATED_RANGES_DISAGREE
    if off_clock(fix, min(one.time_uncertainty_s for one in passed)):
        return "unavailable", Reason.CLOCKS_DISAGREE
    if any(one.slot_offset_s is not None for one in passed):
        return "unavailable", Reason.SLOT_OFFSET_MEASURED
    return "authenticated", Reason.ALL_PASSED


def _reason_without_navigation(verdicts: Sequence[MeasurementVerdict]) -> str:
    """What stopped the satellites, if none came as far as to need its data."""
    if any(one.key_source and one.e1_cn0_dbhz for one in verdicts):
        return Reason.NO_NAVIGATION
    reasons = (one.reason for one in verdicts if reason_of(one) not in UNHEARD)
    return min(reasons, default=verdicts[0].reason)


def position_record(
    verdicts: Sequence[MeasurementVerdict],
    status: PositionStatus,
    reason: str,
    shown: Fix | NoFix | None,
) -> PositionVerdict:
    fix = shown if isinstance(shown, Fix) else None
    keyed = [one for one in verdicts if one.key_source]
    basis = [one for one in keyed if fix and one.svid in fix.svids] or keyed
    heard = [one for one in basis if one.e1_cn0_dbhz]
    sources = {one.key_source for one in basis}
    excluded = {one.svid for one in verdicts if reason_of(one) is Reason.MULTIPATH}
    excluded.update(fix.excluded if fix and status == "authenticated" else ())
    return PositionVerdict(
        verdicts[0].gst,
        status,
        reason,
        ecef_m=fix.ecef_m if fix else None,
        svids=fix.svids if fix else (),
        excluded_svids=tuple(sorted(excluded)),
        clock_offset_s=fix.clock_offset_s if fix else None,
        key_source="file" if "file" in sources else "osnma" if sources else None,
        signature_checked=bool(basis) and all(one.signature_checked for one in basis),
        time_uncertainty_s=max(one.time_uncertainty_s for one in verdicts),
        early_search_s=min((one.early_search_s for one in heard), default=0.0),
        unsearched_s=max(one.unsearched_s or 0.0 for one in heard or verdicts),
        bias_estimated=any(one.bias_estimated for one in verdicts),
        unverified_navigation=any(one.unverified_navigation for one in basis),
        open_signal=verdicts[0].open_signal,
        span_s=max((one.span_s for one in basis), default=0.0),
    )


def with_bound(position: PositionVerdict, bound: Bound | None, limit_m: float) -> PositionVerdict:
    if bound is None:
        return replace(position, status="unavailable", reason=Reason.POOR_GEOMETRY)
    position = replace(
        position, horizontal_bound_m=bound.horizontal_m, vertical_bound_m=bound.vertical_m
    )
    if bound.contradicted:
        return replace(position, status="rejected", reason=Reason.FIXES_DISAGREE)
    if not bound.horizontal_m <= limit_m:
        return replace(position, status="unavailable", reason=Reason.BOUND_TOO_LARGE)
    return position
