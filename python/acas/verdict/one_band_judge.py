"""The verdicts of one RECS time where E6-B is the open signal, and the time and place they give."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from ..detection.correlation import Correlation
from ..detection.slot_offset import UNPLACED
from ..galileo.constants import E6_FREQUENCY_HZ
from ..galileo.navigation import NavigationData
from ..reasons import Reason
from .arrival_fix import SkyView, Solver, unhealthy_svids
from .budget import BandDelay
from .e6_fix import with_e6_fix
from .epoch_policy import EpochPolicy
from .measurement_judge import Policy, for_one_band, judge_measurement
from .position_judge import position_record, settled_without_fix
from .records import MeasurementVerdict, PositionVerdict
from .repeaters import with_shared_copy


def judge_one_band(
    correlations: Sequence[Correlation],
    navigation: Mapping[int, NavigationData],
    policy: EpochPolicy,
) -> tuple[list[MeasurementVerdict], PositionVerdict]:
    """The position is never authenticated: nothing on E6 vouches for the orbits."""
    correlations = with_shared_copy(correlations)
    unhealthy, measurement = unhealthy_svids(navigation), for_one_band(policy.measurement)
    verdicts = _judge(correlations, SkyView(correlations, navigation, None), measurement)
    fix = _fix(correlations, verdicts, navigation, unhealthy, policy)
    place_m = policy.known_place_m or fix.e6_ecef_m
    if off_clock := fix.e6_reason == Reason.E6_CLOCK_DISAGREES:
        correlations = [
            replace(one, unavailable=Reason.CLOCKS_DISAGREE) if one.e6 else one
            for one in correlations
        ]
    # The place gives the elevations, on which the thresholds and the mask depend.
    if off_clock or place_m:
        verdicts = _judge(correlations, SkyView(correlations, navigation, place_m), measurement)
    counted = [one for one in verdicts if policy.ignore_health or one.svid not in unhealthy]
    settled = settled_without_fix(verdicts, counted, bool(navigation))
    # Orbits that nobody has verified, or a wrong known position, can make the ranges disagree.
    named = fix.e6_reason == Reason.E6_RANGES_DISAGREE
    status, reason = settled or (
        "unavailable",
        Reason.E6_RANGES_DISAGREE if named else Reason.ONE_BAND,
    )
    return verdicts, replace(
        fix,
        status=status,
        reason=Reason.ONE_BAND if reason is Reason.NO_NAVIGATION else reason,
        ecef_m=fix.e6_ecef_m,
        svids=fix.e6_svids,
        clock_offset_s=fix.e6_clock_offset_s,
        unverified_navigation=bool(fix.e6_svids),
    )


def _judge(
    correlations: Sequence[Correlation], view: SkyView, policy: Policy
) -> list[MeasurementVerdict]:
    verdicts = []
    for one in correlations:
        elevation_deg = view.elevation_deg(one.svid)
        delay = BandDelay(elevation_deg=elevation_deg, unverified=elevation_deg is not None)
        verdicts.append(view.described(judge_measurement(one, policy, delay)))
    return verdicts


def _fix(
    correlations: Sequence[Correlation],
    verdicts: Sequence[MeasurementVerdict],
    navigation: Mapping[int, NavigationData],
    unhealthy: Collection[int],
    policy: EpochPolicy,
) -> PositionVerdict:
    """From the ECS that passed. Unhealthy satellites give the time only if no others can."""
    passed = {
        one.svid for one in verdicts if one.status == "authenticated" and UNPLACED not in one.flags
    } & navigation.keys()
    arrivals = [replace(one, earliest=one.e6) for one in correlations if one.svid in passed]
    gst = correlations[0].gst_ms // 1000
    biases_m = {
        svid: policy.measurement.hardware_bias_m + policy.model.delay(svid, gst, None, None).bgd_m
        for svid in passed
    }
    use_all = policy.ignore_health or passed.issubset(unhealthy)
    blank = position_record(verdicts, "unavailable", Reason.ONE_BAND, None)
    solver = Solver(navigation, E6_FREQUENCY_HZ, use_all)
    return with_e6_fix(blank, arrivals, biases_m, solver, policy.known_place_m)
