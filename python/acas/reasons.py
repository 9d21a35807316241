"""Every reason that a verdict can give, once: its code, its text, its usual cause and its remedy.

A member's name in lower case is its `reason_code`, which never changes. Its value is its text.
Messages and stored snapshots carry the text, so a text that was released must stay readable.
"""

from enum import StrEnum

_NOTHING = "Nothing needs doing."
_MORE_SKY = "Give the antenna a wider view of the sky, and get RECS for more satellites."
_SPOOFING = "If the set-up is sound, treat the signal as spoofed."


class Reason(StrEnum):
    cause: str
    remedy: str

    def __new__(cls, text: str, cause: str = "", remedy: str = "") -> "Reason":
        member = str.__new__(cls, text)
        member._value_, member.cause, member.remedy = text, cause, remedy
        return member

    @property
    def code(self) -> str:
        return self.name.lower()

    # Passes.
    ON_TIME = (
        "E6 arrived when E1 said it would",
        "The ECS was found within the threshold of its predicted delay.",
        _NOTHING,
    )
    ALL_PASSED = (
        "every satellite in the fix passed, and none failed",
        "Four or more satellites passed, each with navigation data that OSNMA verified.",
        _NOTHING,
    )
    DATA_VERIFIED = (
        "OSNMA verified the data; the ranges are unchecked",
        "acas position sees no E6, so it can vouch only for the navigation data.",
        "Record E6 too, and use acas verify.",
    )
    ALARM_OVER = (
        "the failures have stopped",
        "The cause of an alarm has gone for at least three RECS times and 10 s.",
        "Do not trust what was decided while the alarm lasted.",
    )

    # Failures.
    WRONG_DELAY = (
        "E6 did not arrive when E1 said it would",
        "E1 is spoofed, the hardware bias is wrong, or multipath is strong.",
        f"Calibrate with acas calibrate, and set the environment near walls. {_SPOOFING}",
    )
    ECS_MISSING = (
        "the ECS is not where E1 says it is",
        "E6 is forged or jammed, or the RECS, the key or the set-up does not match the signal.",
        f"Check the E6 antenna, the tuning, the keys and the SAS slot offset. {_SPOOFING}",
    )
    EARLIER_COPY = (
        "an earlier copy of the ECS was found",
        "A repeater is sending the signal again, or the satellite sends the public code, which"
        " repeats every millisecond.",
        "Look for a repeater. For the public code, set the early search to 0.",
    )
    COMMON_DELAY_TOO_LARGE = (
        "the common delay of E6 is beyond its bound",
        "The estimated hardware bias is further from the calibrated one than was allowed.",
        f"Calibrate again, or allow a larger estimate. {_SPOOFING}",
    )
    REPEATER = (
        "an earlier copy of a satellite's signal was found",
        "A repeater is sending the signal again, so the position is that of its antenna.",
        "Look for a repeater, such as one that brings GNSS indoors.",
    )
    SATELLITE_FAILED = (
        "a satellite failed its check",
        "At least one measurement of this time was rejected or not detected.",
        "See the reasons of those measurements.",
    )
    AUTHENTICATED_RANGES_DISAGREE = (
        "the authenticated ranges contradict each other",
        "Some signals were delayed in both bands, by a reflection or by a repeater.",
        f"Move the antenna away from walls. {_SPOOFING}",
    )
    FIXES_DISAGREE = (
        "the position from E6 contradicts that from E1",
        "E1 is spoofed by less than each threshold, or the thresholds are far too wide.",
        f"Check K and sigma. {_SPOOFING}",
    )
    RANGES_DISAGREE = (
        "the ranges contradict each other",
        "Some ranges are spoofed, or come from reflections.",
        f"Move the antenna away from walls. {_SPOOFING}",
    )
    CLOCKS_DISAGREE = (
        "the time from E1 disagrees with the trusted clock",
        "The signal is a replay, or the trusted clock is further off than its stated uncertainty.",
        f"Check the clock, its time scale and the time uncertainty. {_SPOOFING}",
    )

    # No check, for want of an input.
    NO_KEY = (
        "no key",
        "The input ended before the key was broadcast, or the key file lacks it.",
        "Record for a minute longer, or keep the snapshots and verify them once the key is out.",
    )
    KEY_MISSED = (
        "its key was never verified, though later ones were",
        "OSNMA withheld the key, as it does when a chain is revoked.",
        "See OSNMA's notices. This time cannot be authenticated.",
    )
    NO_RECS = (
        "no RECS",
        "The snapshot was taken for a RECS that is not among the files given now.",
        "Give the RECS that the snapshot was taken with.",
    )
    NO_E1 = (
        "no E1 signal",
        "The satellite is below the horizon or hidden, or E1 is not tracked yet.",
        "If every satellite has this reason, check the E1 antenna, tuning and Doppler range.",
    )
    NO_E6B = (
        "no E6-B signal",
        "The satellite is below the horizon, hidden, or weaker than about 36 dB-Hz.",
        "If every satellite has this reason, check that the antenna and amplifier pass E6, and"
        " the tuning.",
    )
    PUBLIC_CODE = (
        "the satellite sends the public E6-C code, not the ECS",
        "It has RECS, but is not encrypting. An ordinary signal generator sends that code too.",
        "Use the satellites that encrypt. Nothing can be proved about this one.",
    )
    SLOT_OFFSET_UNKNOWN = (
        "the SAS slot offset could not be measured",
        "The ECS is not a whole number of milliseconds into its slot, or the snapshot is of one"
        " satellite among several.",
        "If you trust the sky, give the figure in the field slot_offset_s as the offset.",
    )
    TOO_LATE = (
        "the snapshot may have ended after its key was public",
        "The ECS comes too close to its key for a clock with this uncertainty, or other RECS"
        " hold the same chips under an earlier key.",
        "Use RECS with a longer key delay, or a better clock with a smaller time uncertainty.",
    )
    TOO_WEAK = (
        "too weak on E1 for its ECS to be expected",
        "The satellite is low or shaded, the ECS is short, or the antenna may be weaker on E6.",
        "Use longer RECS, combine several ECS, or give --e6-gain if E6 is as strong as E1.",
    )
    IONOSPHERE = (
        "E6 is late by no more than the ionosphere could explain",
        "The ionosphere delays E6 more than E1, and there is no model of it.",
        "Give --nav, with --known-position if fewer than four satellites are seen, or give"
        " --ionosphere.",
    )
    MULTIPATH = (
        "left out for an error that looks like multipath",
        "An echo from a wall has moved or faded this satellite, while enough others passed.",
        "Move the antenna away from walls, or record E1 with more bandwidth.",
    )
    BELOW_MASK = (
        "below the elevation mask",
        "Low satellites have the most multipath, so they are not judged.",
        "Lower the elevation mask, if the horizon is clear.",
    )
    OFF_FREQUENCY = (
        "the ECS is on time, but not at the Doppler that E1 predicts",
        "The E6 tuner is off in frequency.",
        "Correct the E6 centre frequency, or widen --e6-doppler.",
    )
    TOO_FEW_FOR_COMMON_DELAY = (
        "too few satellites to estimate the common delay",
        "Estimating the hardware bias needs four satellites whose ECS was found.",
        "Calibrate the bias beforehand, and do not estimate it.",
    )

    # No check, because of the samples.
    GAP = (
        "the samples have a gap",
        "The radio overflowed or was retuned, or a network lost samples.",
        "Lower the sample rate, or give the radio a faster link and larger buffers.",
    )
    OVERLOAD = (
        "dropped under overload",
        "The disk or the correlator could not keep up with the radio.",
        "Lower the sample rate, the rate of RECS or the early search.",
    )
    WINDOW_TOO_LONG = (
        "the window has too many samples",
        "The search is so long that its snapshot would not fit in memory.",
        "Lower the sample rate, the early search or the time uncertainty.",
    )
    NOT_FINITE = (
        "some samples are not finite numbers",
        "The sample type is wrong, or a block before ours is faulty.",
        "Check the sample type.",
    )
    NO_SAMPLES = (
        "the E6 samples are zero, blanked or not numbers",
        "The E6 input is dead, or pulses of interference cover it.",
        "Check the E6 cable, gain and channel.",
    )
    NOT_STORED = (
        "the snapshot could not be stored",
        "The disk or the quota is full.",
        "Free some space, or raise the quota.",
    )
    UNREADABLE = (
        "the stored snapshot cannot be read",
        "Its file was changed or deleted, or lies on another host.",
        "Restore the file, and verify the folder again.",
    )
    SNAPSHOT_MISSING = (
        "a snapshot is missing",
        "With a snapshot for each satellite, one of this time never arrived.",
        "Verify the whole folder, not a part of it.",
    )
    OUTSIDE_SNAPSHOT = (
        "the ECS is not wholly inside the snapshot",
        "The recording starts or ends where the ECS could be, or the snapshot was taken with"
        " other settings.",
        "Verify with the RECS and the SAS slot offset that the snapshot was taken with.",
    )
    EARLY_SEARCH_CUT = (
        "the snapshot is too short for the early search",
        "The recording starts just before the ECS, or the snapshot was taken for a shorter search.",
        "Shorten the early search, or take snapshots with the same one.",
    )
    BAD_SAMPLE_RATE = (
        "the E6 sample rate is outside the supported range",
        "The rate was given in the wrong unit, or the stream's rx_rate tag is wrong.",
        "Give the rate in Hz, such as 12.5e6.",
    )
    OUT_OF_BAND = (
        "E6 is outside the recorded band",
        "The radio is tuned elsewhere, or the bands are swapped.",
        "Tune the E6 input to 1278.75 MHz.",
    )
    BAD_ECS_LENGTH = (
        "the ECS is too short or too long to correlate",
        "The RECS have too many chips for this sample rate.",
        "Use shorter RECS, or a lower sample rate.",
    )

    # No position or time.
    NO_NAVIGATION = (
        "no navigation data",
        "No Merkle tree was given, or OSNMA has verified nothing yet.",
        "Give the Merkle tree and at least two minutes of E1, or a receiver's log.",
    )
    ONE_BAND = (
        "with E6 alone, orbits are unverified and no position is authenticated",
        "OSNMA is sent on E1, so the time and position from E6 rest on the orbits of --nav.",
        "Go by the measurements, or add E1.",
    )
    SLOT_OFFSET_MEASURED = (
        "the SAS slot offset was measured from the signal under test",
        "A spoofer could hide up to 0.2 s of E1's time in it, and with that move the satellites.",
        "Measure it once under a sky that you trust, and then give it as a number.",
    )
    UNVERIFIED_NAVIGATION = (
        "the navigation data is not verified",
        "The orbits came from a file, not from OSNMA.",
        "Give the Merkle tree and a log with OSNMA's pages.",
    )
    TOO_FEW_AUTHENTICATED = (
        "fewer than four satellites are authenticated",
        "Few satellites are in view, have RECS, or could be checked.",
        _MORE_SKY,
    )
    TOO_FEW_VERIFIED = (
        "fewer than four satellites have navigation data verified by OSNMA",
        "No Merkle tree was given, OSNMA is still starting, or pages are lost or forged.",
        "Give the Merkle tree, wait two minutes, and see OSNMA's notices.",
    )
    UNHEALTHY = (
        "the satellite is flagged unhealthy",
        "Every satellite that was heard says not to use it in a position, as E14 and E18 do.",
        "Their measurements are checked all the same. --ignore-health lets them into a position.",
    )
    TOO_FEW_USABLE = (
        "fewer than four satellites with usable navigation data",
        "Few satellites are in view, or their data is missing, old or flagged unhealthy.",
        "Wait for more navigation data, or give the antenna a wider view of the sky.",
    )
    NONE_USABLE = (
        "no satellite with usable navigation data",
        "The data of every satellite is missing, old or flagged unhealthy.",
        "Wait for navigation data.",
    )
    POOR_GEOMETRY = (
        "the satellites' geometry is too poor",
        "The satellites lie nearly on one cone, so their ranges do not fix the position.",
        _MORE_SKY,
    )
    BOUND_TOO_LARGE = (
        "the position's bound is over the alert limit",
        "The satellites are few, weak or close together, or ECS were combined over a long span.",
        "Give the antenna a wider view of the sky, or raise the alert limit if you can.",
    )
    NO_PLACE = (
        "the ranges fit no place near the Earth",
        "A range or an orbit is grossly wrong.",
        f"Check that the navigation data is of this day. {_SPOOFING}",
    )
    PSEUDORANGES_DISAGREE = (
        "the pseudoranges disagree",
        "A receiver's ranges are too poor to solve for its clock.",
        "Move the antenna away from walls.",
    )
    DOPPLERS_DISAGREE = (
        "the Dopplers disagree",
        "A receiver's Dopplers are too poor to solve for its clock's drift.",
        "Move the antenna away from walls.",
    )
    E6_RANGES_DISAGREE = (
        "the E6 ranges contradict each other",
        "Some first arrivals are reflections or a repeater's copies, or an orbit or the known"
        " position is wrong.",
        f"Check --nav and --known-position, and move the antenna away from walls. {_SPOOFING}",
    )
    E6_CLOCK_DISAGREES = (
        "the time from E6 disagrees with the trusted clock",
        "The signal is delayed, or the trusted clock is further off than its stated uncertainty.",
        f"Check the clock and the time uncertainty. {_SPOOFING}",
    )


# A snapshot with one of these can still get a verdict in a later run.
NOT_FINAL = (Reason.NO_KEY, Reason.NO_RECS, Reason.UNREADABLE)
UNHEARD = (Reason.NO_E1, Reason.NO_E6B)
COPIES = (Reason.EARLIER_COPY, Reason.REPEATER)
# The code of a text that someone else's block gave as a reason.
OTHER_CODE = "other"

_BY_TEXT = {reason.value: reason for reason in Reason}
_BY_CODE = {reason.code: reason for reason in Reason}


def find_reason(text: str, code: str = "") -> Reason | None:
    """By its text or, where another release has worded it otherwise, by its code."""
    return _BY_TEXT.get(text) or _BY_CODE.get(code)
