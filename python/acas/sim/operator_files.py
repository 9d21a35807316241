"""What the operator publishes for a simulated sky: RECS, keys, BGDs and the roots of trust."""

from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import InputError
from ..formats.atomic import write_atomically
from ..formats.tables.bgd_table import BgdEntry, write_bgds
from ..formats.tables.key_table import write_keys
from ..galileo.tesla_key import TeslaKey
from ..galileo.time import SUBFRAME_S, subframe_of
from ..recs.plan import RecsPlan
from .sky import Sky

MAX_RECS_BYTES = 16 << 30

# Names the RECS files of the last run, which would otherwise linger under another operator's key.
_LIST_NAME = ".simulated-recs"
_BGD_SIGMA_NS = 0.1


@dataclass(frozen=True)
class OperatorFiles:
    recs: Path
    keys: Path
    bgd: Path
    operator_key: Path
    merkle_tree: Path
    public_key: Path | None  # a test vector may come without one

    @staticmethod
    def within(folder: Path) -> "OperatorFiles":
        names = "recs keys.csv bgd.csv operator.pub.pem merkle-tree.xml public-key.xml"
        return OperatorFiles(*(folder / name for name in names.split()))


def write_operator_files(folder: Path, sky: Sky) -> OperatorFiles:
    files, operator = OperatorFiles.within(folder), sky.operator
    plan, keys = _plan(sky)
    _remove_last_recs(folder / _LIST_NAME, files.recs)
    others = set(files.recs.glob("*"))
    try:
        # The scenario can make them again, so nothing waits for the disk.
        operator.write_recs(files.recs, plan, lambda gst: keys[gst].key, durable=False)
    finally:
        names = sorted(path.name for path in set(files.recs.glob("*")) - others)
        write_atomically(folder / _LIST_NAME, "\n".join(names).encode(errors="replace"))
    write_keys(files.keys, keys.values())
    bgds = [BgdEntry(svid, round(1e9 * s, 3), _BGD_SIGMA_NS) for svid, s in sky.bgd_s.items()]
    write_bgds(files.bgd, bgds)
    operator.sign(files.bgd)
    write_atomically(files.operator_key, operator.public_key_pem())
    write_atomically(files.merkle_tree, sky.pages.merkle_tree())
    assert files.public_key
    if public_key := sky.pages.public_key():
        write_atomically(files.public_key, public_key)
        return files
    files.public_key.unlink(missing_ok=True)
    return replace(files, public_key=None)


def _remove_last_recs(listing: Path, recs: Path) -> None:
    if listing.is_file() and recs.is_dir():
        ours = set(listing.read_text(errors="replace").splitlines())
        for path in recs.iterdir():
            if path.name in ours:
                path.unlink()


def _plan(sky: Sky) -> tuple[RecsPlan, dict[int, TeslaKey]]:
    """RECS for all that the receiver hears, as far as there are keys to lock them with."""
    scenario, fault, recs = sky.scenario, sky.scenario.fault, sky.scenario.recs
    lead_s = round(max(0, scenario.lateness_s(fault) - fault.start_s))
    key_delay_s = SUBFRAME_S * recs.key_delay
    subframes = range(
        subframe_of(sky.geometry.true_time(0).seconds - lead_s),
        sky.end_gst + key_delay_s,
        SUBFRAME_S,
    )
    keys = {gst: key for gst in subframes if (key := sky.pages.key(gst))}
    lockable = [gst - key_delay_s for gst in keys if gst - key_delay_s in subframes]
    if not lockable or lockable[-1] - lockable[0] != SUBFRAME_S * (len(lockable) - 1):
        raise sky.error(
            "satellites.vector",
            "OSNMA verifies no unbroken run of its keys at this time; "
            "check merkle_tree and public_key, or choose another start",
        )
    duration_s = min(sky.end_gst, lockable[-1] + SUBFRAME_S) - lockable[0]
    try:
        plan = RecsPlan(
            recs.profile,
            sky.svids,
            lockable[0],
            duration_s,
            recs.period_ms,
            recs.offset_ms,
            recs.chips,
            recs.key_delay,
            recs.max_delay_steps,
        )
    except InputError as error:
        raise sky.error("recs", error.cause) from error
    if plan.size_bytes > MAX_RECS_BYTES:
        raise sky.error("recs.period_ms", f"the RECS would pass {MAX_RECS_BYTES >> 30} GiB")
    # With an offset, the last RECS may fall in the subframe after the end.
    for gst in plan.key_gsts:
        if gst not in keys and (key := sky.pages.key(gst)):
            keys[gst] = key
    if plan.key_gsts[-1] not in keys:
        raise sky.error("duration_s", "the vector ends before the key of the last RECS")
    return plan, keys
