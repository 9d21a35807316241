"""A sweep vouches for each satellite only as far as it has searched that one."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio.acas.detection.replica import Band
from gnuradio.acas.detection.snapshot_search import SearchSettings, correlate
from gnuradio.acas.detection.sweep import sweep
from gnuradio.acas.evaluation.signal import FrontEnd, capture_of, e1_claim, random_chips

RATE_HZ = 4e6


def swept(*satellites):
    """Each is an ECS's length, its C/N0, and its start, by which it was also sent later."""
    random, front_end = np.random.default_rng(0), FrontEnd(RATE_HZ, RATE_HZ)
    samples, claims = front_end.noise(random, round(0.1 * RATE_HZ)), []
    for svid, (ecs_s, cn0_dbhz, start_s) in enumerate(satellites, 1):
        front_end.add(samples, chips := random_chips(random, ecs_s), start_s, cn0_dbhz)
        claims.append((chips, e1_claim(0.0, svid=svid)))
    capture = capture_of(samples, RATE_HZ, claims)
    sequences = {
        svid: replace(ecs, slot_offset_s=satellites[svid - 1][2])
        for svid, ecs in capture.sequences.items()
    }
    info, settings = replace(capture.info, time_uncertainty_s=0.01), SearchSettings()
    (found,) = correlate([replace(capture, info=info, sequences=sequences)], settings)
    result = sweep(Band(samples, RATE_HZ), info.start, found, sequences, settings)
    return [result.applied(one).unswept_s for one in found]


def test_a_long_ecs_does_not_vouch_for_one_too_short_to_show_a_true_signal():
    assert swept((0.016, 47, 0.07), (0.001, 38, 0.07)) == [0, None]


def test_a_satellite_sent_later_does_not_vouch_for_one_at_the_start_of_the_samples():
    assert swept((0.016, 41, 0.01), (0.016, 39, 0.07))[0] == pytest.approx(0.03, abs=1e-4)
