"""One RECS time's correlations without any error, under the small constellation."""

from dataclasses import replace

from gnuradio.acas.detection.correlation import Arrival, Correlation
from gnuradio.acas.galileo.constants import E1_FREQUENCY_HZ, E6_FREQUENCY_HZ
from gnuradio.acas.galileo.constants import SPEED_OF_LIGHT_M_S as C
from gnuradio.acas.galileo.navigation import VerifiedNavigationData
from gnuradio.acas.recs.ecs import EcsOrigin

from .nominal_sky import NAVIGATION, NOW, PLACE, observe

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
