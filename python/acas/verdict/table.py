"""Verdicts as a table for a terminal."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from ..galileo.time import utc_text
from ..reasons import UNHEARD
from .records import Alarm, MeasurementVerdict, PositionVerdict, Verdict, has_failed, reason_of
from .text import bounds_text, excluded_text, place_text, reason_text, seconds_text

_TITLES = f"{'sat':<4} {'status':<13} {'residual':>10} {'threshold':>9} {'C/N0':>5}  reason"


class Table:
    """Gives a line for each RECS time, after those of its satellites that failed.

    The first time at which anything could be checked has a line for every satellite.
    """

    def __init__(self, every_satellite: bool) -> None:
        self._always, self._shown_in_full = every_satellite, False
        self._day = ""
        self._gathered: list[MeasurementVerdict] = []

    def lines(self, record: Verdict | Alarm) -> Iterator[str]:
        """Measurements wait for their position, which follows them."""
        if isinstance(record, MeasurementVerdict):
            self._gathered.append(record)
            return
        day, time = utc_text(record.gst, milliseconds=True).split()
        if day != self._day:
            self._day = day
            yield f"{day} UTC {_TITLES}"
        if isinstance(record, Alarm):
            yield f"{time:<14} {'ALARM' if record.active else 'end of the alarm'}: {record.reason}"
            return
        measurements, self._gathered = self._gathered, []
        checked = any(one.residual_m is not None or has_failed(one) for one in measurements)
        in_full = self._always or (checked and not self._shown_in_full)
        self._shown_in_full |= checked
        for one in measurements:
            if in_full or has_failed(one):
                yield f"{time:<14} {_measurement(one)}"
        yield f"{time:<14} fix  {record.status:<13} {_position(record, measurements)}"


def _figure(value: float | None, style: str, unit: str = "") -> str:
    return "-" if value is None else f"{value:{style}}{unit}"


def _unsearched(verdict: Verdict) -> list[str]:
    if verdict.status != "authenticated" or not verdict.unsearched_s:
        return []
    return [f"{seconds_text(verdict.unsearched_s)} of repeater delay unsearched"]


def _measurement(verdict: MeasurementVerdict) -> str:
    notes = [reason_text(verdict), *verdict.flags]
    if verdict.earlier_lead_s:
        notes.append(f"{verdict.earlier_lead_s * 1e6:.1f} us earlier")
    if verdict.first_lag_s is not None and verdict.residual_m is None:
        notes.append(f"found {verdict.first_lag_s:+.9f} s from there")
    notes += _unsearched(verdict)
    if verdict.slot_offset_s is not None:
        notes.append(f"slot offset {verdict.slot_offset_s:.9g} s")
    if verdict.combined > 1:
        notes.append(f"{verdict.combined} ECS over {verdict.span_s:.1f} s")
    if verdict.drift_m:
        notes.append(f"up to {math.ceil(verdict.drift_m)} m more at this instant")
    return (
        f"E{verdict.svid:02d}  {verdict.status:<13}"
        f" {_figure(verdict.residual_m, '+.1f', ' m'):>10}"
        f" {_figure(verdict.threshold_m, '.1f', ' m'):>9}"
        f" {_figure(verdict.cn0_dbhz, '.1f'):>5}  {'; '.join(notes)}"
    )


def _tally(position: PositionVerdict, measurements: Sequence[MeasurementVerdict]) -> list[str]:
    heard = [one for one in measurements if reason_of(one) not in UNHEARD]
    passed = sum(one.status == "authenticated" for one in heard)
    unchecked = Counter(reason_text(one) for one in heard if one.status == "unavailable")
    if not heard or unchecked[position.reason] == len(heard):
        return []
    causes = (f"{count} not checked: {reason}" for reason, count in unchecked.most_common(1))
    return [f"{passed} of {len(heard)} satellites passed", *causes]


def _position(verdict: PositionVerdict, measurements: Sequence[MeasurementVerdict]) -> str:
    notes, passed = _tally(verdict, measurements), verdict.status == "authenticated"
    if not passed:
        notes.append(verdict.reason)
    if verdict.ecef_m and verdict.open_signal == "E1":
        notes.append(f"{'at' if passed else 'E1 claims'} {place_text(verdict.ecef_m)}")
    if verdict.excluded_svids:
        notes.append(excluded_text(verdict))
    if bounds := bounds_text(verdict):
        notes.append(bounds)
    notes += _unsearched(verdict)
    if verdict.timed_by_log and passed:
        notes.append("trusting the log's own time for OSNMA")
    if verdict.e6_ecef_m:
        notes.append(f"E6 alone gives {place_text(verdict.e6_ecef_m)}")
    if verdict.e6_clock_offset_s is not None:
        notes.append(f"the trusted clock is off by {verdict.e6_clock_offset_s:+.9f} s")
    return "; ".join(notes)
