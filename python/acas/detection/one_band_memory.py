"""What one search of E6 alone tells the next, so that only every few seconds needs a whole one.

A search serves only later snapshots of the same keys. Those are always correlated in time order, so
the order in which keys arrive changes nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..galileo.constants import E6_FREQUENCY_HZ
from ..galileo.time import Gst
from ..reasons import Reason
from .correlation import Arrival, Correlation

_LIFE_MS = 10_000
_MOST_KEYS = 8


def carried(arrival: Arrival, sent: Gst) -> Gst:
    """When an ECS that is sent at another instant will arrive, by this one's Doppler."""
    return arrival.received + (sent - arrival.sent) / (1 + arrival.doppler_hz / E6_FREQUENCY_HZ)


@dataclass(frozen=True, slots=True)
class Recollection:
    searched: dict[int, Correlation]  # by the last whole search, for the satellites that it found
    latest: dict[int, Correlation]
    absent: frozenset[int]
    searched_ms: int
    latest_ms: int


class OneBandMemory:
    def __init__(self) -> None:
        self._by_keys: dict[frozenset[int], Recollection] = {}

    def recall(self, records: Sequence[Correlation]) -> Recollection | None:
        known, gst_ms = self._by_keys.get(_keys(records)), records[0].gst_ms
        return known if known and known.latest_ms < gst_ms < known.searched_ms + _LIFE_MS else None

    def searched(self, records: Sequence[Correlation]) -> None:
        """A search that found nothing, or could not be swept in full, is made again."""
        found = {one.svid: one for one in records if one.e6}
        self.forget(records)
        if found and not any(one.unswept_s for one in found.values()):
            absent = frozenset(one.svid for one in records if one.unavailable == Reason.NO_E6B)
            gst_ms = records[0].gst_ms
            self._by_keys[_keys(records)] = Recollection(found, found, absent, gst_ms, gst_ms)
        if len(self._by_keys) > _MOST_KEYS:
            del self._by_keys[next(iter(self._by_keys))]

    def forget(self, records: Sequence[Correlation]) -> None:
        """The next snapshot of these keys gets a whole search."""
        self._by_keys.pop(_keys(records), None)

    def followed(self, known: Recollection, records: Sequence[Correlation]) -> None:
        latest = known.latest | {one.svid: one for one in records if one.e6}
        self._by_keys[_keys(records)] = replace(known, latest=latest, latest_ms=records[0].gst_ms)


def _keys(records: Sequence[Correlation]) -> frozenset[int]:
    return frozenset(one.origin.key_gst for one in records if one.origin)
