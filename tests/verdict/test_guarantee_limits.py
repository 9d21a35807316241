"""What a verdict claims of repeaters and of its bound, on measurements without noise."""

import math
from dataclasses import replace

import pytest
from gnuradio.acas.galileo.constants import E1_FREQUENCY_HZ, E6_FREQUENCY_HZ
from gnuradio.acas.galileo.constants import SPEED_OF_LIGHT_M_S as C
from gnuradio.acas.galileo.geodesy import local_axes, to_geodetic
from gnuradio.acas.verdict.budget import Budget
from gnuradio.acas.verdict.environment import ENVIRONMENTS
from gnuradio.acas.verdict.epoch_judge import judge_epoch
from gnuradio.acas.verdict.epoch_policy import EpochPolicy
from gnuradio.acas.verdict.measurement_judge import Policy
from gnuradio.acas.verdict.text import verdict_fields
from support.exact_epoch import VERIFIED, correlations, delayed
from support.nominal_sky import NOW, PLACE, observe

# With this clock, a fix leaves no delay that the early search does not cover.
GOOD_CLOCK_S = 2e-5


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
