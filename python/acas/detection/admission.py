"""Which satellites of a snapshot can be tested, and why the others cannot."""

from collections.abc import Mapping
from dataclasses import replace

from ..formats.stores.snapshot_info import SnapshotInfo
from ..galileo.constants import LEAST_DELAY_S, MOST_DELAY_S, SPEED_OF_LIGHT_M_S
from ..reasons import Reason
from ..settings import most
from .correlation import Correlation
from .slot_offset import UNPLACED

_SEARCH_TOLERANCE_S = 1e-6


def plausible_delay(delay_s: float, uncertainty_s: float) -> bool:
    return LEAST_DELAY_S - uncertainty_s <= delay_s <= MOST_DELAY_S + uncertainty_s


def clocks_disagree(info: SnapshotInfo) -> bool:
    """Whether any E1 signal is further from the trusted clock than its uncertainty."""
    return any(
        not plausible_delay(observation.pseudorange_m / SPEED_OF_LIGHT_M_S, info.time_uncertainty_s)
        for epoch in info.epochs
        for observation in epoch.observations
    )


def admit(
    info: SnapshotInfo,
    found: Mapping[int, Correlation],
    missing: Mapping[int, str],
    early_search_s: float,
) -> tuple[Correlation, ...]:
    """One result a satellite, from those `found` and the reasons why others had no ECS."""
    heard = {observation.svid for epoch in info.epochs for observation in epoch.observations}
    disagree = clocks_disagree(info)
    results = []
    for svid in info.svids:
        result = found.get(svid) or Correlation(
            svid,
            info.gst_ms,
            missing[svid],
            time_uncertainty_s=info.time_uncertainty_s,
            one_band=info.one_band,
        )
        if info.one_band:
            obstacle = info.fault or result.unavailable or _ecs_off_clock(result)
        elif svid in heard:
            obstacle = Reason.CLOCKS_DISAGREE if disagree else info.fault
        else:
            obstacle = info.fault or Reason.NO_E1
        if obstacle:
            result = replace(result, unavailable=obstacle)
        elif result.early_search_s < early_search_s - _SEARCH_TOLERANCE_S:
            result = replace(result, early_search_cut=True)
        results.append(result)
    return tuple(results)


def _ecs_off_clock(one: Correlation) -> str:
    if not one.e6:
        return ""
    # An unknown slot offset is part of the delay that was measured.
    half_s = most("sas_slot_offset") / 2 if UNPLACED in one.flags else 0.0
    delay_s, uncertainty_s = one.e6.received - one.e6.sent - half_s, one.time_uncertainty_s + half_s
    return "" if plausible_delay(delay_s, uncertainty_s) else Reason.CLOCKS_DISAGREE
