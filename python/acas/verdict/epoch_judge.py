"""The verdicts on all the satellites of one RECS time, and on the position."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..detection.correlation import Arrival, Correlation
from ..galileo.constants import E1_FREQUENCY_HZ, E6_FREQUENCY_HZ
from ..galileo.navigation import NavigationData, VerifiedNavigationData
from ..galileo.position import Fix, NoFix
from ..reasons import Reason
from . import position_judge
from .arrival_fix import SkyView, Solver, unhealthy_svids
from .bounds import position_bound
from .budget import BandDelay
from .common_delay import judge_with_common_delay
from .e6_fix import with_e6_fix
from .environment import without_echoes
from .epoch_policy import EpochPolicy
from .measurement_judge import judge_measurement
from .one_band_judge import judge_one_band
from .position_judge import LEAST_SATELLITES, off_clock
from .records import Ecef, MeasurementVerdict, PositionStatus, PositionVerdict, reason_of
from .repeaters import narrowed, with_shared_copy

Navigation = Mapping[int, NavigationData]


def verified_part(navigation: Navigation) -> dict[int, NavigationData]:
    return {
        svid: data for svid, data in navigation.items() if isinstance(data, VerifiedNavigationData)
    }


def judge_epoch(
    correlations: Sequence[Correlation], navigation: Navigation, policy: EpochPolicy
) -> tuple[list[MeasurementVerdict], PositionVerdict]:
    if correlations[0].one_band:
        return judge_one_band(correlations, navigation, policy)
    epoch = _Epoch(correlations, navigation, policy)
    verdicts = epoch.measurements()
    biases_m = {
        svid: policy.measurement.hardware_bias_m + delay.bgd_m
        for svid, delay in epoch.delays.items()
    }
    position = with_e6_fix(
        epoch.position(verdicts),
        epoch.correlations,
        biases_m,
        epoch.e6_solver,
        policy.known_place_m,
    )
    return narrowed(epoch.correlations, verdicts, position)


class _Epoch:
    def __init__(
        self, correlations: Sequence[Correlation], navigation: Navigation, policy: EpochPolicy
    ) -> None:
        self._navigation, self._policy = navigation, policy
        self._environment = policy.measurement.budget.environment
        self._verified = verified_part(navigation)
        # Health says nothing of whether a signal is genuine, only that it is unfit for a position.
        self._apart = set() if policy.ignore_health else unhealthy_svids(navigation)
        self._e1 = {one.svid: self._with_echoes(one.e1) for one in correlations if one.e1}
        self._e1_solver = Solver(self._verified, E1_FREQUENCY_HZ, policy.ignore_health)
        self.e6_solver = Solver(self._verified, E6_FREQUENCY_HZ, policy.ignore_health)

        # What E1 claims, before any test: it places the ionosphere, and is held against the clock.
        fit = (self._e1.keys() & self._verified.keys()) - self._apart
        self._claim_is_verified = len(fit) >= LEAST_SATELLITES
        solver = self._e1_solver
        if not self._claim_is_verified:
            solver = replace(solver, navigation=navigation)
        self._claim = claim_of_time = solver.solve(self._e1, exclude=True)
        place_m = policy.known_place_m
        if isinstance(self._claim, Fix):
            place_m = place_m or self._claim.ecef_m
        elif place_m:
            claim_of_time = solver.solve(self._e1, place_m)

        gst = correlations[0].gst_ms // 1000
        self._view = SkyView(correlations, navigation, place_m)
        self.correlations = with_shared_copy(
            [
                replace(one, unavailable=Reason.CLOCKS_DISAGREE)
                if not one.unavailable and off_clock(claim_of_time, one.time_uncertainty_s)
                else one
                for one in correlations
            ]
        )
        self.delays = {
            one.svid: self._delay(one.svid, gst, place_m if one.e1 else None)
            for one in correlations
        }

    def _with_echoes(self, e1: Arrival) -> Arrival:
        """A fix weighs each range as if the sky were open, unless its sigma says more."""
        if not (echo_m := self._environment.echo_e1_m):
            return e1
        return replace(e1, sigma_m=math.hypot(e1.sigma_m or 0.0, echo_m))

    def _delay(self, svid: int, gst: int, place_m: Ecef | None) -> BandDelay:
        data = self._navigation.get(svid)
        if data and svid not in self._verified:
            # All satellites send the same coefficients, so verified ones serve any orbit.
            offers = (one for one in self._verified.values() if one.ionosphere)
            if newest := max(offers, key=lambda one: one.gst, default=None):
                data = replace(data, ionosphere=newest.ionosphere)
        elevation_deg = self._view.elevation_deg(svid)
        delay = self._policy.model.delay(svid, gst, data, place_m, elevation_deg)
        placed_blindly = not self._claim_is_verified and not self._policy.known_place_m
        if elevation_deg is not None and (svid not in self._verified or placed_blindly):
            return replace(delay, unverified=True)
        return delay

    def measurements(self) -> list[MeasurementVerdict]:
        policy, bound_m = self._policy.measurement, self._policy.common_delay_bound_m
        if bound_m > 0:
            verdicts = judge_with_common_delay(self.correlations, policy, self.delays, bound_m)
        else:
            verdicts = [
                judge_measurement(one, policy, self.delays[one.svid]) for one in self.correlations
            ]
        verdicts = [self._view.described(one) for one in verdicts]
        counted = [one for one in verdicts if one.svid not in self._apart]
        usable = self._verified or self._e1
        changed = {one.svid: one for one in without_echoes(counted, usable, self._environment)}
        return [changed.get(one.svid, one) for one in verdicts]

    def position(self, verdicts: Sequence[MeasurementVerdict]) -> PositionVerdict:
        counted = [one for one in verdicts if one.svid not in self._apart]
        passed = {
            one.svid: self._e1[one.svid]
            for one in counted
            if one.status == "authenticated" and one.svid in self._verified
        }
        spare = self._environment.most_excluded
        spare -= sum(reason_of(one) is Reason.MULTIPATH for one in counted)
        claim = self._claim if self._claim_is_verified else NoFix(Reason.TOO_FEW_VERIFIED)
        fix = position_judge.fix_of(passed, self._e1_solver, claim, spare)
        status: PositionStatus = "unavailable"
        reason: str
        if settled := position_judge.settled_without_fix(verdicts, counted, bool(self._navigation)):
            status, reason = settled
        elif self._e1 and self._e1.keys() <= self._apart:
            reason = Reason.UNHEALTHY
        else:
            status, reason = position_judge.decide(counted, len(passed), fix)
        if status != "authenticated" or isinstance(fix, NoFix):
            return position_judge.position_record(verdicts, status, reason, self._claim)
        bound = position_bound(
            fix, self.correlations, self.delays, self._policy.measurement, self.e6_solver
        )
        position = position_judge.position_record(verdicts, status, reason, fix)
        return position_judge.with_bound(position, bound, self._policy.alert_limit_m)
