"""A decrypted code sequence."""

import math
from dataclasses import dataclass

from ..galileo.constants import E6_CHIP_RATE_HZ
from ..galileo.time import Gst

DELAY_STEP_S = 0.008
OPEN_CODE_PERIOD_S = 1e-3


@dataclass(frozen=True, slots=True)
class EcsOrigin:
    """What an ECS rests on."""

    key_gst: int
    key_public_gst: int
    key_verified_gst: int | None  # None for a key from a file
    signature_checked: bool
    earlier_public_gst: int | None = None  # of an earlier key that opens any of the same chips

    @property
    def chips_public_gst(self) -> int:
        return min(self.key_public_gst, self.earlier_public_gst or self.key_public_gst)


@dataclass(frozen=True, slots=True)
class Ecs:
    """The chips that one satellite sent at one RECS's time (Eq. 7)."""

    svid: int
    gst_ms: int  # the RECS's nominal time
    delay_steps: int  # Eq. 6
    slot_offset_s: float  # where a `sas` ECS starts in its slot; 0 in the `acas` profile
    chips: bytes  # the most significant bit first, 0 for +1, without padding
    origin: EcsOrigin
    slot_spread_s: float = 0.0  # how much later it may start, where the offset is to be measured

    @property
    def sent(self) -> Gst:
        """The start of the first chip, by the satellite's clock (Eq. 13)."""
        return Gst.from_ms(self.gst_ms) + (self.slot_offset_s + DELAY_STEP_S * self.delay_steps)

    @property
    def code_phase_s(self) -> float:
        """How long after the nearest start of a public E6 code its first chip is sent."""
        return math.remainder(self.sent.fraction, OPEN_CODE_PERIOD_S)

    @property
    def duration_s(self) -> float:
        return 8 * len(self.chips) / E6_CHIP_RATE_HZ
