"""What one RECS time says about repeaters, and which of their delays nobody has looked at."""

from collections.abc import Sequence
from dataclasses import replace

from ..detection.correlation import TRUE_SIGNAL_DBHZ, Correlation
from .records import MeasurementVerdict, PositionVerdict

# Less than this is the rounding of a search, and the error of a fix's clock.
_TOLERANCE_S = 1e-6
# Any four ranges fit some place, even if one is repeated and the clock offset shows nothing of it.
_LEAST_TO_NARROW = 5


def unsearched_s(one: Correlation, clock_offset_s: float | None = None) -> float:
    """The part of the delay that the clock test lets through which no search has covered.

    With the clock offset of a fix whose signals all came the same way, the test is narrower. The
    repeater's delay, with its flight to us, is then at most that offset plus the uncertainty. The
    true signal leads by no more than twice that, since it may reach us sooner than it reaches the
    repeater's antenna.
    """
    allowed_s = one.allowed_delay_s
    if clock_offset_s is not None:
        allowed_s = min(allowed_s, 2 * (clock_offset_s + one.time_uncertainty_s))
    left_s = allowed_s
    # A sweep counts on the early search for the nearest delays, so a blind one gets no help.
    if (one.sensitivity_dbhz or 0.0) <= TRUE_SIGNAL_DBHZ:
        left_s -= one.early_search_s * (one.combined == 1)
        if one.unswept_s is not None and not one.early_search_cut:
            left_s = min(left_s, one.unswept_s)
    return (left_s if left_s > _TOLERANCE_S else 0.0) + one.hidden_lead_s


def narrowed(
    correlations: Sequence[Correlation],
    verdicts: Sequence[MeasurementVerdict],
    position: PositionVerdict,
) -> tuple[list[MeasurementVerdict], PositionVerdict]:
    """With less left unsearched, if the position is authenticated and its ranges were checked."""
    if position.status != "authenticated" or len(position.svids) < _LEAST_TO_NARROW:
        return list(verdicts), position
    left_s = {
        one.svid: unsearched_s(one, position.clock_offset_s)
        for one in correlations
        if one.svid in position.svids
    }
    return (
        [replace(one, unsearched_s=left_s.get(one.svid, one.unsearched_s)) for one in verdicts],
        replace(position, unsearched_s=max(left_s.values())),
    )


def with_shared_copy(correlations: Sequence[Correlation]) -> list[Correlation]:
    """A repeater repeats every satellite, also those whose true signal is too weak to be found.

    One copy of a weaker satellite may be a strong reflection, and counts against that one alone.
    """
    found = [one for one in correlations if one.e6 and not one.unavailable]
    copies = [one.earlier_copy for one in found if one.earlier_copy]
    strongest = max(found, key=lambda one: one.e6.cn0_dbhz if one.e6 else 0, default=None)
    if len(copies) < 2 and not (strongest and strongest.earlier_copy):
        return list(correlations)
    return [replace(one, swept_copy=one.swept_copy or copies[0]) for one in correlations]
