"""Position and time from one RECS time's arrivals, and the satellites as seen from there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..detection.correlation import Arrival, Correlation
from ..galileo.constants import SPEED_OF_LIGHT_M_S
from ..galileo.geodesy import azimuth_elevation_deg
from ..galileo.navigation import NavigationData
from ..galileo.observation import Epoch, Observation
from ..galileo.orbit import satellite_state
from ..galileo.position import Fix, NoFix, solve_position, solve_time
from ..galileo.time import Gst
from ..galileo.validity import healthy
from ..reasons import Reason
from .records import Ecef, MeasurementVerdict

UNHEALTHY_FLAG = "unhealthy"


@dataclass(frozen=True, slots=True)
class Solver:
    navigation: Mapping[int, NavigationData]
    frequency_hz: float
    ignore_health: bool

    def solve(
        self, arrivals: Mapping[int, Arrival], place_m: Ecef | None = None, *, exclude: bool = False
    ) -> Fix | NoFix:
        """The position and the clock or, at a known place, the clock alone."""
        if not arrivals:
            return NoFix(Reason.NONE_USABLE)
        epoch = self._epoch(arrivals)
        try:
            if place_m is None:
                return solve_position(
                    epoch,
                    self.navigation,
                    frequency_hz=self.frequency_hz,
                    ignore_health=self.ignore_health,
                    exclude=exclude,
                )
            return solve_time(
                epoch,
                self.navigation,
                place_m,
                frequency_hz=self.frequency_hz,
                ignore_health=self.ignore_health,
                exclude=exclude,
            )
        except NoFix as error:
            return error

    def _epoch(self, arrivals: Mapping[int, Arrival]) -> Epoch:
        """Each ECS has its own delay and range; its Doppler carries it to one common instant."""
        time = common_instant(arrivals)
        observations = []
        for svid, arrival in sorted(arrivals.items()):
            rate = -arrival.doppler_hz / self.frequency_hz
            delay_s = (arrival.received - arrival.sent) + rate * (time - arrival.received)
            observations.append(
                Observation(
                    svid,
                    delay_s * SPEED_OF_LIGHT_M_S,
                    arrival.doppler_hz,
                    arrival.cn0_dbhz,
                    arrival.sigma_m,
                )
            )
        return Epoch(time, tuple(observations))


def common_instant(arrivals: Mapping[int, Arrival]) -> Gst:
    """The instant of their fix."""
    return sorted(arrival.received for arrival in arrivals.values())[len(arrivals) // 2]


def unhealthy_svids(navigation: Mapping[int, NavigationData]) -> set[int]:
    return {svid for svid, data in navigation.items() if not healthy(data.ephemeris)}


class SkyView:
    """Where the satellites of one RECS time stand, if the place is known, and their health."""

    def __init__(
        self,
        correlations: Sequence[Correlation],
        navigation: Mapping[int, NavigationData],
        place_m: Ecef | None,
    ) -> None:
        time = Gst(correlations[0].gst_ms // 1000)
        self._unhealthy = unhealthy_svids(navigation)
        self._directions = {
            one.svid: azimuth_elevation_deg(
                place_m, satellite_state(data.ephemeris, time).position_m
            )
            for one in correlations
            if place_m and (data := navigation.get(one.svid))
        }

    def elevation_deg(self, svid: int) -> float | None:
        return self._directions.get(svid, (None, None))[1]

    def described(self, verdict: MeasurementVerdict) -> MeasurementVerdict:
        azimuth_deg, elevation_deg = self._directions.get(verdict.svid, (None, None))
        flags = verdict.flags + (UNHEALTHY_FLAG,) * (verdict.svid in self._unhealthy)
        return replace(verdict, azimuth_deg=azimuth_deg, elevation_deg=elevation_deg, flags=flags)
