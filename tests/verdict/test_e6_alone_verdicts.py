"""The time and the place from E6 alone, held against the trusted clock."""

import pytest
from gnuradio.acas.galileo.geodesy import to_ecef
from gnuradio.acas.verdict.epoch_judge import judge_epoch
from gnuradio.acas.verdict.epoch_policy import EpochPolicy
from gnuradio.acas.verdict.records import has_failed
from support.exact_epoch import correlations, delayed
from support.nominal_sky import NAVIGATION, PLACE

KNOWN_M = tuple(PLACE)


def judged(found, known_place_m=None):
    return judge_epoch(found, NAVIGATION, EpochPolicy(known_place_m=known_place_m))


@pytest.mark.parametrize("known_place_m", [None, KNOWN_M])
def test_ranges_that_disagree_are_named_and_are_no_failure(known_place_m):
    first, *others = correlations(uncertainty_s=0, one_band=True)
    measurements, position = judged([delayed(first, 3000), *others], known_place_m)
    assert (position.reason_code, position.clock_offset_s) == ("e6_ranges_disagree", None)
    assert not any(map(has_failed, [*measurements, position]))


def test_ranges_that_disagree_do_not_switch_off_the_test_of_the_clock():
    first, *others = correlations(0.02, one_band=True)
    elsewhere = correlations(0.02, place=to_ecef(41.52, 2.1, 150.0), one_band=True)
    for measurements, position in (
        judged([delayed(first, 300), *others]),
        judged(elsewhere, KNOWN_M),
    ):
        assert {one.reason_code for one in [*measurements, position]} == {"clocks_disagree"}


def test_the_delay_of_a_cable_says_nothing_against_a_perfect_clock():
    measurements, position = judged(correlations(2e-7, uncertainty_s=0, one_band=True))
    assert {one.status for one in measurements} == {"authenticated"}
    assert position.clock_offset_s == pytest.approx(2e-7, abs=1e-8)
