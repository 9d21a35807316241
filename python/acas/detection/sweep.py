"""The search for an earlier copy over all the delay that the trusted clock allows a repeater."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..galileo.constants import E6_CHIP_RATE_HZ, SPEED_OF_LIGHT_M_S, TRAVEL_SPREAD_S
from ..galileo.time import Gst
from ..recs.ecs import Ecs
from .copies import Copy, Region, first_copy
from .correlation import TRUE_SIGNAL_DBHZ, Arrival, Correlation, EarlierCopy
from .interference import usable_from_s
from .measurement import e6_doppler_hz
from .peak import cn0_dbhz, detection_level, find_peak, sensitivity_dbhz
from .replica import Band
from .search_settings import SearchSettings
from .surface import measure_surface

_MOST_LEADS = 3
# A peak this many times its threshold would show a true signal that is 6 dB below it.
_AMPLE = 8.0
# Nearer copies are left to each ECS's own early search, which has the radio's full rate.
_NEAREST_S = 10e-6
_REACH_S = 2 / E6_CHIP_RATE_HZ


@dataclass(frozen=True, slots=True)
class SweepResult:
    copy: EarlierCopy | None = None
    svids: frozenset[int] = frozenset()  # those that it has searched
    unsearched_s: float = 0.0  # of the delay that the clock allows
    sensitivity_dbhz: float | None = None

    def applied(self, one: Correlation) -> Correlation:
        if self.copy:
            return replace(one, swept_copy=self.copy)
        if one.svid not in self.svids:
            return one
        return replace(one, unswept_s=self.unsearched_s, swept_dbhz=self.sensitivity_dbhz)


@dataclass(frozen=True, slots=True)
class _Target:
    """A satellite, at the place where its ECS was found or expected."""

    one: Correlation
    ecs: Ecs
    start_s: float
    doppler_hz: float
    travel_s: float


def sweep(
    band: Band,
    start: Gst,
    correlations: Sequence[Correlation],
    sequences: Mapping[int, Ecs],
    settings: SearchSettings,
) -> SweepResult | None:
    """From a sweep's samples, and the results and ECS of the snapshot that was taken with it.

    The strongest satellites are searched over the whole span. If they are first copies, every other
    true signal has about their travel time, so a short search settles each of the rest.

    A satellite leads only if its peak stands out of these very samples. A search with the wrong
    chips, or one that a true signal could not have passed, gives None: it has shown nothing.
    """
    targets = [
        _target(one, e1, sequences[one.svid], start, settings)
        for one in sorted(correlations, key=lambda o: (-(o.e6.cn0_dbhz if o.e6 else 0), o.svid))
        if (e1 := one.e1) and not one.unavailable
    ]
    targets = [one for one in targets if 0 <= one.start_s <= band.duration_s - one.ecs.duration_s]
    # The other half is the early search's.
    search = _Search(band, settings, settings.false_alarm / 2 / max(len(targets), 1))
    leads: list[tuple[float, float, _Target]] = []
    for target in targets[:_MOST_LEADS]:
        main, margin, needed_dbhz = search.main_peak(target)
        if main:
            copy, left_s = search.before(target, main, target.one.allowed_delay_s)
            if copy:
                return SweepResult(copy)
            leads.append((left_s, needed_dbhz, target))
            if margin >= _AMPLE:
                break
    if not leads:
        return None
    left_s, needed_dbhz, lead = min(leads, key=lambda each: each[:2])
    searched, svids = {each[2].one.svid: each[:2] for each in leads}, set()
    for target in targets:
        allowed_s, svid = target.one.allowed_delay_s, target.one.svid
        span_s = min(target.travel_s - lead.travel_s + TRAVEL_SPREAD_S, allowed_s)
        if svid in searched:
            more_s, own_dbhz = searched[svid]
            more_s -= allowed_s - span_s
        else:
            main, _, own_dbhz = search.main_peak(target)
            copy, more_s = search.before(target, main, span_s)
            if copy:
                return SweepResult(copy)
        left_s = max(left_s, more_s)
        if own_dbhz <= TRUE_SIGNAL_DBHZ:
            svids.add(svid)
    if needed_dbhz > TRUE_SIGNAL_DBHZ:
        return None
    return SweepResult(None, frozenset(svids), left_s, needed_dbhz)


def _target(
    one: Correlation, e1: Arrival, ecs: Ecs, start: Gst, settings: SearchSettings
) -> _Target:
    received = one.e6.received if one.e6 else e1.received + settings.expected_m / SPEED_OF_LIGHT_M_S
    doppler_hz = one.e6.doppler_hz if one.e6 else e6_doppler_hz(e1)
    return _Target(one, ecs, received - start, doppler_hz, received - e1.sent)


@dataclass(frozen=True, slots=True)
class _Search:
    band: Band
    settings: SearchSettings
    false_alarm: float

    def main_peak(self, target: _Target) -> tuple[Copy | None, float, float]:
        """With its power over the threshold of a whole sweep, and the C/N0 that would pass that."""
        reach = _REACH_S, self.settings.doppler_search_hz
        centre = target.start_s, target.doppler_hz
        surface = measure_surface(self.band, target.ecs.chips, *centre, *reach)
        if surface is None:
            return None, 0.0, math.inf
        peak, span_hz = find_peak([surface], *reach), 2 * self.settings.early_doppler_hz
        level = detection_level([surface], target.start_s, span_hz, self.false_alarm)
        main = Copy(surface, peak) if target.one.e6 and peak.passes(level) else None
        return main, peak.power / level, sensitivity_dbhz(surface, level)

    def before(
        self, target: _Target, main: Copy | None, span_s: float
    ) -> tuple[EarlierCopy | None, float]:
        """With how much of that span had no samples."""
        band, ecs, wanted_from_s = self.band, target.ecs, target.start_s - span_s
        from_s = usable_from_s(band, max(wanted_from_s, 0.0), target.start_s, ecs.duration_s)
        near_s = min(target.one.early_search_s, _NEAREST_S) if main else _NEAREST_S
        reach_hz = self.settings.early_doppler_hz
        region = Region(from_s, target.start_s - near_s, target.doppler_hz, reach_hz)
        earlier = None
        if copy := first_copy(band, ecs.chips, region, self.false_alarm, main):
            strength_dbhz = cn0_dbhz(copy.surface, copy.peak.snr)
            earlier = EarlierCopy(target.start_s - copy.start_s, strength_dbhz, copy.doppler_hz)
        return earlier, max(from_s - wanted_from_s, 0.0)
