"""All that the user has chosen about how one RECS time is judged."""

from dataclasses import dataclass

from ..settings import Settings
from .delay_model import DelayModel
from .measurement_judge import Policy
from .records import Ecef


@dataclass(frozen=True, slots=True)
class EpochPolicy:
    measurement: Policy = Policy()
    model: DelayModel = DelayModel()
    common_delay_bound_m: float = 0.0  # above 0, the hardware bias is estimated
    ignore_health: bool = False
    known_place_m: Ecef | None = None
    alert_limit_m: float = Settings.alert_limit
