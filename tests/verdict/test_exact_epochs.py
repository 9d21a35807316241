"""What a verdict claims of repeaters, of its bound and of the clock, on exact measurements."""

import math
from dataclasses import replace

import pytest
from gnuradio.acas.detection.correlation import Arrival, Correlation
from gnuradio.acas.galileo.constants import E1_FREQUENCY_HZ, E6_FREQUENCY_HZ
from gnuradio.acas.galileo.constants import SPEED_OF_LIGHT_M_S as C
from gnuradio.acas.galileo.geodesy import local_axes, to_ecef, to_geodetic
from gnuradio.acas.galileo.navigation import VerifiedNavigationData
from gnuradio.acas.recs.ecs import EcsOrigin
from gnuradio.acas.verdict.budget import Budget
from gnuradio.acas.verdict.environment import ENVIRONMENTS
from gnuradio.acas.verdict.epoch_judge import judge_epoch
from gnuradio.acas.verdict.epoch_policy import EpochPolicy
from gnuradio.acas.verdict.measurement_judge import Policy
from gnuradio.acas.verdict.records import has_failed
from gnuradio.acas.verdict.text import verdict_fields
from support.nominal_sky import NAVIGATION, NOW, PLACE, observe

# With this clock, a fix leaves no delay that the early search does not cover.
GOOD_CLOCK_S = 2e-5
KNOWN_M = tuple(PLACE)
VERIFIED = {
    svid: VerifiedNavigationData(data.gst, data.ephemeris, data.ionosphere)
    for svid, data in NAVIGATION.items()
}


def correlations(clock_s=0.0, uncertainty_s=1e-3, *, place=PLACE, one_band=False):
    """All arrive at one instant, with no Doppler."""
    e6 = observe(place, clock_s=clock_s, dispersion=(E1_FREQUENCY_HZ / E6_FREQUENCY_HZ) ** 2)
    e1 = e6 if one_band else observe(place, clock_s=clock_s)
    gst, found = NOW.seconds, []
    for seen, encrypted in zip(e1.observations, e6.observations, strict=True):
        arrival = Arrival(e1.time - seen.pseudorange_m / C, e1.time, 0.0, 45.0, 0.5)
        later_s = (encrypted.pseudorange_m - seen.pseudorange_m) / C
        found.append(
            Correlation(
                seen.svid,
                1000 * gst,
                origin=EcsOrigin(gst + 30, gst + 51, gst + 61, True),
                snapshot_end=e1.time,
                time_uncertainty_s=uncertainty_s,
                e1=arrival,
                e6=replace(arrival, received=e1.time + later_s),
                early_search_s=1e-4,
                sensitivity_dbhz=35.0,
                span_s=0.016,
                one_band=one_band,
            )
        )
    return found


def delayed(one, by_m):
    """In both bands."""
    e1, e6 = (replace(each, received=each.received + by_m / C) for each in (one.e1, one.e6))
    return replace(one, e1=e1, e6=e6)


def judged(found, environment="open"):
    budget = Budget(environment=ENVIRONMENTS[environment])
    return judge_epoch(found, VERIFIED, EpochPolicy(Policy(budget=budget)))


def test_an_authenticated_fix_narrows_what_is_left_unsearched():
    measurements, position = judged(correlations(uncertainty_s=GOOD_CLOCK_S))
    assert {(one.status, one.unsearched_s) for one in [*measurements, position]} == {
        ("authenticated", 0)
    }


@pytest.mark.parametrize(("passing", "cn0_dbhz"), [(1, 30.0), (7, 45.0)], ids=["weak", "failed"])
def test_a_fix_that_is_not_authenticated_narrows_nothing(passing, cn0_dbhz):
    found = correlations(uncertainty_s=GOOD_CLOCK_S)
    found[passing:] = [
        replace(one, e1=replace(one.e1, cn0_dbhz=cn0_dbhz), e6=None) for one in found[passing:]
    ]
    measurements, _ = judged(found)
    assert measurements[0].status == "authenticated" and measurements[0].unsearched_s > 0.02


def test_four_satellites_can_hide_a_repeated_one_and_so_narrow_nothing():
    found = correlations(uncertainty_s=GOOD_CLOCK_S)
    measurements, position = judged([*found[:3], delayed(found[4], 150e-6 * C)])
    assert position.status == "authenticated" and math.dist(position.ecef_m, PLACE) > 50_000
    assert min(one.unsearched_s for one in [*measurements, position]) > 150e-6


def test_a_sweep_does_not_make_up_for_an_early_search_that_is_blind():
    swept = replace(correlations()[0], unswept_s=0.0)
    ((seeing,), _), ((blind,), _) = judged([swept]), judged([replace(swept, sensitivity_dbhz=47)])
    assert (seeing.unsearched_s, blind.unsearched_s) == (0, swept.allowed_delay_s)


@pytest.mark.parametrize(
    ("environment", "delays_m", "excluded"),
    [
        ("open", [60], None),
        ("suburban", [60], 1),
        ("suburban", [60, 75], None),
        ("urban", [1000], None),
    ],
)
def test_only_so_many_satellites_are_left_out_and_only_for_an_echo(environment, delays_m, excluded):
    found = correlations()
    for index, delay_m in enumerate(delays_m):
        found[index] = delayed(found[index], delay_m)
    _, position = judged(found, environment)
    wanted = ("authenticated", excluded) if excluded else ("rejected", 0)
    assert (position.status, len(position.excluded_svids)) == wanted


def test_the_drift_of_a_sum_is_published_and_widens_the_bound():
    sums = [replace(one, combined=4, span_s=0.6, drift_m=7.0) for one in correlations()]
    (measurements, position), (_, plain) = judged(sums), judged(correlations())
    assert {verdict_fields(one)["drift_m"] for one in measurements} == {7}
    assert position.horizontal_bound_m > plain.horizontal_bound_m + 7


def sent_later(one, later_s, false_hz):
    """A 1 ms ECS with a random delay. It is too short to show that E1's Doppler is false."""
    now_m, then_m = (
        next(
            seen.pseudorange_m for seen in observe(time=time).observations if seen.svid == one.svid
        )
        for time in (NOW + later_s, NOW + later_s + 0.1)
    )
    doppler_hz = false_hz - (then_m - now_m) / 0.1 / C * E6_FREQUENCY_HZ
    e1 = replace(one.e1, sent=NOW + later_s - now_m / C, received=NOW + later_s)
    e6 = replace(e1, received=e1.received + (one.e6.received - one.e1.received))
    return replace(
        one,
        e1=replace(e1, doppler_hz=doppler_hz * E1_FREQUENCY_HZ / E6_FREQUENCY_HZ),
        e6=replace(e6, doppler_hz=doppler_hz),
        span_s=0.001,
    )


def test_a_false_doppler_cannot_carry_both_fixes_out_of_the_bound():
    found = correlations()
    four = [*found[:3], found[4]]
    spoofed = [sent_later(*each, 300.0) for each in zip(four, (-0.3, 0, 0, 0.3), strict=True)]
    _, position = judge_epoch(spoofed, VERIFIED, EpochPolicy(alert_limit_m=math.inf))
    east_m, north_m, up_m = local_axes(to_geodetic(PLACE)) @ (position.ecef_m - PLACE)
    assert position.status == "authenticated"
    assert 20 < math.hypot(east_m, north_m) < position.horizontal_bound_m
    assert abs(up_m) < position.vertical_bound_m


def judged_alone(found, known_place_m=None):
    return judge_epoch(found, NAVIGATION, EpochPolicy(known_place_m=known_place_m))


@pytest.mark.parametrize("known_place_m", [None, KNOWN_M])
def test_ranges_that_disagree_are_named_and_are_no_failure(known_place_m):
    first, *others = correlations(uncertainty_s=0, one_band=True)
    measurements, position = judged_alone([delayed(first, 3000), *others], known_place_m)
    assert (position.reason_code, position.clock_offset_s) == ("e6_ranges_disagree", None)
    assert not any(map(has_failed, [*measurements, position]))


def test_ranges_that_disagree_do_not_switch_off_the_test_of_the_clock():
    first, *others = correlations(0.02, one_band=True)
    elsewhere = correlations(0.02, place=to_ecef(41.52, 2.1, 150.0), one_band=True)
    for measurements, position in (
        judged_alone([delayed(first, 300), *others]),
        judged_alone(elsewhere, KNOWN_M),
    ):
        assert {one.reason_code for one in [*measurements, position]} == {"clocks_disagree"}


def test_the_delay_of_a_cable_says_nothing_against_a_perfect_clock():
    measurements, position = judged_alone(correlations(2e-7, uncertainty_s=0, one_band=True))
    assert {one.status for one in measurements} == {"authenticated"}
    assert position.clock_offset_s == pytest.approx(2e-7, abs=1e-8)
