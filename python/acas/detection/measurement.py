"""One ECS against one snapshot: the peak where E1 puts it, and any copy before that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ..galileo.constants import E1_FREQUENCY_HZ, E6_FREQUENCY_HZ, SPEED_OF_LIGHT_M_S
from ..galileo.time import Gst
from ..reasons import Reason
from ..recs.ecs import Ecs
from . import theory
from .copies import MIN_LEAD_S, Copy, Region, first_copy
from .correlation import Arrival, Correlation, EarlierCopy, Profile
from .interference import usable_from_s
from .peak import Peak, cn0_dbhz, detection_level, find_peak, sensitivity_dbhz
from .replica import Band
from .search_settings import SearchSettings
from .surface import Surface, measure_surface

_PROFILE = np.linspace(-1.0, 1.0, 121)
# The true signal that sidelobes must not hide, and the leads at which that is tried.
_HIDDEN_DBHZ = 40.0
_LEADS_S = 1.001e-6 * 1.5 ** np.arange(24)


@dataclass(frozen=True, slots=True)
class Measurement:
    """A record, with what later stages need to add to it."""

    record: Correlation
    ecs: Ecs
    origin: Gst  # the snapshot's first sample
    surface: Surface | None = None
    main: Copy | None = None

    def arrival(self, surface: Surface, peak: Peak) -> Arrival:
        """The peak may be that of several surfaces, of which `surface` is this ECS's."""
        each = peak.snr / len(peak.powers)
        # Adding powers, not amplitudes, loses some of the delay's precision when each is weak.
        sigma_m = theory.delay_sigma_m(peak.snr / (1 + 1 / each), surface.rms_bandwidth_hz)
        return Arrival(
            self.ecs.sent,
            self.origin + (surface.start_s + peak.delay_s),
            surface.doppler_hz + peak.doppler_hz,
            cn0_dbhz(surface, each),
            sigma_m,
        )

    def updated(self, record: Correlation) -> "Measurement":
        return replace(self, record=record)


def e6_doppler_hz(e1: Arrival) -> float:
    """Eq. 20."""
    return e1.doppler_hz * E6_FREQUENCY_HZ / E1_FREQUENCY_HZ


def measure(
    blank: Measurement,
    band: Band,
    settings: SearchSettings,
    main_false_alarm: float,
    early_false_alarm: float,
) -> Measurement:
    """Fills in the main peak and the earlier copy."""
    record, ecs = replace(blank.record, flags=band.flags), blank.ecs
    if record.e1 is None:
        return blank.updated(replace(record, unavailable=Reason.NO_E1))
    start_s = (record.e1.received - blank.origin) + settings.expected_m / SPEED_OF_LIGHT_M_S
    if not 0 <= start_s <= band.duration_s - ecs.duration_s:
        return blank.updated(replace(record, unavailable=Reason.OUTSIDE_SNAPSHOT))
    reach = settings.search_s, settings.doppler_search_hz
    surface = measure_surface(band, ecs.chips, start_s, e6_doppler_hz(record.e1), *reach)
    if surface is None:
        return blank.updated(replace(record, unavailable=Reason.NO_SAMPLES))

    peak, level = main_peak([surface], settings, main_false_alarm)
    main = Copy(surface, peak) if peak.passes(level) else None
    earlier, searched_s = _earlier_copy(band, ecs, surface, main, settings, early_false_alarm)
    record = replace(
        record,
        e6=blank.arrival(surface, peak) if main else None,
        earlier_copy=earlier,
        early_search_s=searched_s,
        hidden_lead_s=_hidden_lead_s(main, band, level) if main and searched_s else 0.0,
        sensitivity_dbhz=sensitivity_dbhz(surface, level),
        profile=profile_of([surface], peak, level, settings) if settings.profile else None,
    )
    if record.e1 and record.e1.cn0_dbhz > (record.sensitivity_dbhz or 0) and not main:
        record = replace(record, off_frequency=_off_frequency(blank, band, surface, settings))
    return replace(blank, record=record, surface=surface, main=main)


def _hidden_lead_s(main: Copy, band: Band, level: float) -> float:
    """The longest lead at which a true signal could be taken for a sidelobe of this peak."""
    snr = 10 ** ((_HIDDEN_DBHZ - cn0_dbhz(main.surface, 1.0)) / 10)
    # A search that could not find it even without sidelobes has no credit anyway.
    room = max(math.sqrt(snr) - math.sqrt(level), math.sqrt(level))
    # Sidelobes only fall with the lead.
    hiding = np.count_nonzero(main.sidelobes(main.start_s - _LEADS_S, band.notched_hz) > room)
    return float(_LEADS_S[hiding - 1]) if hiding else 0.0


def _off_frequency(
    blank: Measurement, band: Band, near: Surface, settings: SearchSettings
) -> Arrival | None:
    reach = settings.search_s, settings.mistuning_hz
    if settings.mistuning_hz <= settings.doppler_search_hz:
        return None
    surface = measure_surface(band, blank.ecs.chips, near.start_s, near.doppler_hz, *reach)
    if surface is None:
        return None
    wide = replace(settings, doppler_search_hz=settings.mistuning_hz)
    peak, level = main_peak([surface], wide, settings.false_alarm)
    beyond = abs(peak.doppler_hz) > settings.doppler_search_hz
    return blank.arrival(surface, peak) if beyond and peak.passes(level) else None


def main_peak(
    surfaces: Sequence[Surface], settings: SearchSettings, false_alarm: float
) -> tuple[Peak, float]:
    """The highest point of the main search, and the power that it must pass."""
    reach_s, reach_hz = settings.search_s, settings.doppler_search_hz
    level = detection_level(surfaces, 2 * reach_s, 2 * reach_hz, false_alarm)
    return find_peak(surfaces, reach_s, reach_hz), level


def profile_of(
    surfaces: Sequence[Surface], peak: Peak, level: float, settings: SearchSettings
) -> Profile:
    """The mean power of the surfaces across the main search, at the peak's Doppler."""
    delays_s = settings.search_s * _PROFILE
    powers = (each.power(delays_s, [peak.doppler_hz])[0] for each in surfaces)
    power = reduce(np.add, powers) / len(surfaces)
    return Profile(
        settings.expected_m - settings.search_m,
        2 * settings.search_m / (len(_PROFILE) - 1),
        tuple(power.tolist()),
        level / len(surfaces),
    )


def _earlier_copy(
    band: Band,
    ecs: Ecs,
    surface: Surface,
    main: Copy | None,
    settings: SearchSettings,
    false_alarm: float,
) -> tuple[EarlierCopy | None, float]:
    """With it, how far ahead of E1's prediction the search really reached."""
    if not settings.early_search_s:
        return None, 0.0
    wanted_from_s = surface.start_s - settings.early_search_s
    anchor_s = main.start_s if main else surface.start_s
    from_s = usable_from_s(band, max(wanted_from_s, 0.0), anchor_s, ecs.duration_s)
    doppler_hz = main.doppler_hz if main else surface.doppler_hz
    region = Region(from_s, anchor_s - MIN_LEAD_S, doppler_hz, settings.early_doppler_hz)
    earlier = None
    if copy := first_copy(band, ecs.chips, region, false_alarm, main):
        strength_dbhz = cn0_dbhz(copy.surface, copy.peak.snr)
        earlier = EarlierCopy(anchor_s - copy.start_s, strength_dbhz, copy.doppler_hz)
    return earlier, max(settings.early_search_s - (from_s - wanted_from_s), 0.0)
