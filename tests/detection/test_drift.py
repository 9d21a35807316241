"""A sum of ECS says how far E1 can be off at each of them."""

import pytest
from gnuradio.acas.detection.snapshot_search import SearchSettings, correlate
from gnuradio.acas.evaluation.signal import GST_MS, capture_of, e1_claim
from gnuradio.acas.galileo.constants import E6_FREQUENCY_HZ
from gnuradio.acas.galileo.constants import SPEED_OF_LIGHT_M_S as C
from support.ecs_scene import DOPPLER_HZ, START_S, Scene, delay_m

RATE_HZ = 5e6


@pytest.mark.parametrize(
    ("ecs_s", "cn0_dbhz", "false_hz"),
    [(0.001, 41, 250), (0.016, 44, 150)],
    ids=["too short to measure the Doppler", "strong, and seen through a sidelobe"],
)
def test_the_drift_holds_an_e1_that_walks_off_with_its_own_doppler(ecs_s, cn0_dbhz, false_hz):
    captures, lies_m = [], []
    for epoch in range(16):
        scene, time_s = Scene(100 + epoch, rate_hz=RATE_HZ, ecs_s=ecs_s).add(cn0_dbhz), epoch / 10
        lies_m.append(-false_hz * C / E6_FREQUENCY_HZ * (time_s - 0.1))
        claim = e1_claim(START_S + lies_m[-1] / C, DOPPLER_HZ + false_hz, 30)
        when = {
            "gst_ms": GST_MS + 100 * epoch,
            "moved_s": -time_s * DOPPLER_HZ / (E6_FREQUENCY_HZ + DOPPLER_HZ),
        }
        captures.append(capture_of(scene.samples, RATE_HZ, [(scene.chips, claim)], **when))
    table = correlate(captures, SearchSettings(early_search_s=0))
    summed = [
        (abs(lie_m + delay_m(one)), one.drift_m)
        for (one,), lie_m in zip(table, lies_m, strict=True)
        if one.e6 and one.combined > 1
    ]
    assert max(summed)[0] > 25 and all(error_m < drift_m for error_m, drift_m in summed)
