"""A snapshot of E6 with no E1 beside it: each ECS is held against its satellite's E6-B.

E6-B gives the Doppler, and the delay modulo 1 ms. The ECS itself settles the millisecond.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..galileo.constants import (
    E1_FREQUENCY_HZ,
    E6_FREQUENCY_HZ,
    LEAST_DELAY_S,
    MOST_TRUE_DELAY_S,
    TRAVEL_SPREAD_S,
)
from ..reasons import Reason
from .copies import Region, first_copy
from .correlation import Arrival, Correlation
from .measurement import Measurement, measure
from .one_band_memory import OneBandMemory, Recollection, carried
from .open_acquisition import PERIOD_S, Acquisition, Sighting
from .open_signal import LEAK_DB, OpenSignal, measure_open, nearest_start_s, with_public_code
from .replica import Band
from .search_settings import SearchSettings
from .slot_offset import UNPLACED, offset_by_pages_s, with_offset
from .strongest_copy import strongest_start_s
from .sweep import sweep

# Within this of where it was acquired, E6-B's delay can be predicted from its Doppler.
_NEAR_S = 0.1
# The rounding of a window's ends.
_EDGE_S = 1e-5
# What an unbroken stream can stray from that prediction each second, with a tuner 1 kHz off.
_DRIFT = 1e-6


@dataclass(frozen=True, slots=True)
class _Span:
    """Where an ECS can start."""

    from_s: float
    until_s: float


def measure_one_band(
    blanks: Sequence[Measurement], band: Band, settings: SearchSettings, memory: OneBandMemory
) -> list[Measurement]:
    """In the same order. The arrival of E6-B takes the place of E1's, with its Doppler scaled."""
    settings = replace(settings, expected_m=0.0, mistuning_hz=0.0)
    known = memory.recall([each.record for each in blanks])
    if known and (records := _follow(blanks, _Search(band, settings), known)):
        memory.followed(known, records)
    else:
        search = _Search(band, settings)
        found, records = search.look_for_all(blanks)
        records = _swept(search.with_slot_offset(records, found), found, band, settings)
        records = _in_order(blanks, records)
        if not any(each.ecs.slot_spread_s for each in blanks):
            memory.searched(records)
    # None keeps its surface: a sum of ECS that were each chosen for their height proves nothing.
    return [each.updated(record) for each, record in zip(blanks, records, strict=True)]


def _in_order(blanks: Sequence[Measurement], records: Sequence[Correlation]) -> list[Correlation]:
    by_svid = {record.svid: record for record in records}
    return [
        by_svid.get(each.ecs.svid) or replace(each.record, unavailable=Reason.NO_E6B)
        for each in blanks
    ]


def _follow(
    blanks: Sequence[Measurement], search: "_Search", known: Recollection
) -> list[Correlation] | None:
    """None unless the same satellites are there, each where its last ECS says it must be."""
    records = []
    for each in (each for each in blanks if each.ecs.svid in known.latest):
        record = search.follow(each, known.latest[each.ecs.svid], known.searched[each.ecs.svid])
        if record is None:
            return None
        records.append(record)
    settled = known.latest.keys() | known.absent
    unsettled = [each for each in blanks if each.ecs.svid not in settled]
    others = search.look_for_all(unsettled)[1] if unsettled else []
    return None if any(one.e6 for one in others) else _in_order(blanks, records + others)


class _Search:
    def __init__(self, band: Band, settings: SearchSettings) -> None:
        self._band, self._settings = band, settings
        self._middle_s = band.duration_s / 2
        self._signals: dict[int, OpenSignal] = {}
        # Of the first ECS found, with the clock's error. One whose slot offset is unknown has that
        # in it too, so each spread of offsets has its own.
        self._travels_s: dict[float, float] = {}

    def look_for_all(
        self, blanks: Sequence[Measurement]
    ) -> tuple[list[Measurement], list[Correlation]]:
        """Those whose E6-B is there, the strongest first, and their final records."""
        band, false_alarm, signals = self._band, self._settings.false_alarm, self._signals
        acquisition = Acquisition(band, self._middle_s, false_alarm)
        for svid, seen in acquisition.sky(each.ecs.svid for each in blanks).items():
            if signal := measure_open(band, svid, seen, self._middle_s, false_alarm):
                signals[svid] = signal
        heard = sorted(
            (each for each in blanks if each.ecs.svid in signals),
            key=lambda each: (-signals[each.ecs.svid].cn0_dbhz, each.ecs.svid),
        )
        found = [self._look(each, signals[each.ecs.svid]) for each in heard]
        return found, [self._explained(each) for each in found]

    def follow(
        self, each: Measurement, latest: Correlation, searched: Correlation
    ) -> Correlation | None:
        """The sweep of the whole search still stands, while the delay keeps to its course."""
        assert latest.e6 and searched.e6
        settings, ecs = self._settings, each.ecs
        start_s = carried(latest.e6, ecs.sent) - each.origin
        near = Sighting(start_s - ecs.code_phase_s, latest.e6.doppler_hz, 0.0)
        middle_s = start_s + ecs.duration_s / 2
        beside = measure_open(self._band, ecs.svid, near, middle_s, settings.false_alarm)
        if beside is None:
            return None
        record = self._measure(each, beside, start_s, 1).record
        bend_s = abs(record.e6.received - carried(searched.e6, ecs.sent)) if record.e6 else math.inf
        if bend_s > max(settings.early_search_s / 2, settings.search_s):
            return None
        self._signals[ecs.svid] = beside
        self._travels_s.setdefault(ecs.slot_spread_s, start_s - (ecs.sent - each.origin))
        return replace(
            record,
            swept_copy=searched.swept_copy,
            unswept_s=searched.unswept_s,
            swept_dbhz=searched.swept_dbhz,
        )

    def _measure(
        self, each: Measurement, beside: OpenSignal, start_s: float, places: float
    ) -> Measurement:
        """At the millisecond of E6-B nearest to `start_s`, which was one of so many places."""
        arrival = Arrival(
            each.ecs.sent,
            each.origin + nearest_start_s(beside.sighting, start_s, each.ecs.code_phase_s),
            beside.doppler_hz * E1_FREQUENCY_HZ / E6_FREQUENCY_HZ,
            beside.cn0_dbhz,
            beside.sigma_m,
        )
        # Following and searching share the false alarms, as do the early search and the sweep.
        half = self._settings.false_alarm / 2
        placed = each.updated(replace(each.record, e1=arrival))
        return measure(placed, self._band, self._settings, half / places, half)

    def _span(self, each: Measurement) -> _Span:
        slot_s, uncertainty_s = each.ecs.sent - each.origin, each.record.time_uncertainty_s
        from_s = slot_s + LEAST_DELAY_S - uncertainty_s
        until_s = slot_s + MOST_TRUE_DELAY_S + uncertainty_s + each.ecs.slot_spread_s
        if (travel_s := self._travels_s.get(each.ecs.slot_spread_s)) is not None:
            from_s = max(from_s, slot_s + travel_s - TRAVEL_SPREAD_S)
            until_s = min(until_s, slot_s + travel_s + TRAVEL_SPREAD_S)
        return _Span(from_s, until_s)

    def _look(self, each: Measurement, signal: OpenSignal) -> Measurement:
        band, settings, ecs, span = self._band, self._settings, each.ecs, self._span(each)
        from_s, until_s = max(span.from_s, 0.0), min(span.until_s, band.duration_s - ecs.duration_s)
        if until_s <= from_s:
            return each.updated(replace(each.record, unavailable=Reason.OUTSIDE_SNAPSHOT))
        likely = replace(signal.sighting, start_s=signal.start_s + ecs.code_phase_s)
        start_s, stands_out = strongest_start_s(
            band, ecs.chips, from_s, until_s, signal.doppler_hz, likely, settings.search_s
        )
        beside = self._beside(ecs.svid, signal, start_s + ecs.duration_s / 2)
        if beside is None:
            return each.updated(replace(each.record, unavailable=Reason.NO_E6B))
        each = self._measure(each, beside, start_s, (until_s - from_s) / PERIOD_S + 2)
        if each.main:
            travel_s = each.main.start_s - (ecs.sent - each.origin)
            self._travels_s.setdefault(ecs.slot_spread_s, travel_s)
        if stands_out and not each.main:
            near = start_s - settings.search_s, start_s + settings.search_s
            region = Region(*near, signal.doppler_hz, settings.doppler_search_hz)
            chance = settings.false_alarm * settings.search_s / (until_s - from_s + PERIOD_S)
            if copy := first_copy(band, ecs.chips, region, chance):
                elsewhere = each.arrival(copy.surface, copy.peak)
                return each.updated(replace(each.record, earliest=elsewhere))
        return each

    def _beside(self, svid: int, signal: OpenSignal, time_s: float) -> OpenSignal | None:
        """E6-B at that instant. Far from where it is known, samples may have been lost between."""
        band, false_alarm = self._band, self._settings.false_alarm
        near = abs(time_s - signal.start_s) < _NEAR_S
        if near and (found := measure_open(band, svid, signal.sighting, time_s, false_alarm)):
            return found
        seen = Acquisition(band, time_s, false_alarm).strongest(svid, signal.doppler_hz)
        if seen is None:
            return None
        return measure_open(
            band, svid, replace(seen, doppler_hz=signal.doppler_hz), time_s, false_alarm
        )

    def _explained(self, each: Measurement) -> Correlation:
        """Where the ECS is missing, with any cause that an honest sky or radio can give."""
        record, span = each.record, self._span(each)
        if record.e6 or record.unavailable == Reason.OUTSIDE_SNAPSHOT:
            return record
        strongest_dbhz = max(one.cn0_dbhz for one in self._signals.values())
        faint = self._signals[record.svid].cn0_dbhz < strongest_dbhz - LEAK_DB
        if faint and not record.earliest and not record.earlier_copy:
            return replace(record, unavailable=Reason.NO_E6B, e1=None)
        if (record := with_public_code(each, self._band, self._settings).record).public_code:
            return record
        last_s = self._band.duration_s - each.ecs.duration_s
        cut = span.from_s < -_EDGE_S or span.until_s > last_s + _EDGE_S
        if self._is_broken:
            return replace(record, unavailable=Reason.GAP)
        if cut and not record.earliest:
            return replace(record, unavailable=Reason.OUTSIDE_SNAPSHOT)
        return record

    @cached_property
    def _is_broken(self) -> bool:
        """Whether the strongest E6-B fails to run on smoothly to either end of the snapshot."""
        svid, signal = max(self._signals.items(), key=lambda pair: pair[1].cn0_dbhz)
        for time_s in (0.0, self._band.duration_s):
            acquisition = Acquisition(self._band, time_s, self._settings.false_alarm)
            seen = acquisition.strongest(svid, signal.doppler_hz)
            room_s = self._settings.search_s + _DRIFT * abs(time_s - signal.start_s)
            if not seen or _apart_s(signal.sighting, seen) > room_s:
                return True
        return False

    def with_slot_offset(
        self, records: Sequence[Correlation], found: Sequence[Measurement]
    ) -> list[Correlation]:
        lead = next((each for each in found if each.ecs.slot_spread_s and each.record.e6), None)
        if not lead or not lead.main:
            return list(records)
        near = replace(self._signals[lead.ecs.svid].sighting, start_s=lead.main.start_s)
        offset_s = offset_by_pages_s(
            self._band, lead.ecs, lead.main.start_s, near, self._settings.false_alarm
        )
        return [
            _sent_later(record, each, offset_s) if each.ecs.slot_spread_s and record.e1 else record
            for record, each in zip(records, found, strict=True)
        ]


def _apart_s(one: Sighting, other: Sighting) -> float:
    return abs(nearest_start_s(one, other.start_s) - other.start_s)


def _sent_later(record: Correlation, each: Measurement, offset_s: float | None) -> Correlation:
    if offset_s is None:
        return replace(record, flags=(*record.flags, UNPLACED))
    sent = with_offset(each.ecs, offset_s).sent
    e1, e6, earliest = (
        replace(one, sent=sent) if one else None for one in (record.e1, record.e6, record.earliest)
    )
    return replace(record, e1=e1, e6=e6, earliest=earliest, slot_offset_s=offset_s)


def _swept(
    records: Sequence[Correlation],
    found: Sequence[Measurement],
    band: Band,
    settings: SearchSettings,
) -> list[Correlation]:
    """The snapshot spans all that the clock allows, so it serves as its own sweep."""
    if not settings.early_search_s or not found:
        return list(records)
    sequences = {each.ecs.svid: each.ecs for each in found}
    # A sweep compares travel times, and one with an unknown slot offset in it fits no other kind.
    placed = [one for one in records if UNPLACED not in one.flags]
    alike = placed if any(one.e6 for one in placed) else records
    result = sweep(band, found[0].origin, alike, sequences, settings)
    if result is None:
        return list(records)
    return [result.applied(one) for one in records]
