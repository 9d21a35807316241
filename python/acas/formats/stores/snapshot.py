"""One snapshot on disk: a SigMF recording whose metadata holds its SnapshotInfo."""

import math
import os
import re
import zlib
from dataclasses import dataclass
from io import BufferedReader
from pathlib import Path

import msgspec
import numpy as np
from numpy.typing import NDArray

from ...bindings import correlator
from ...errors import InputError
from ..atomic import atomic_file, write_atomically
from ..recordings.sigmf_meta import encode_metadata, read_metadata
from .snapshot_info import SnapshotInfo

VERSION = 1
NAME = re.compile(r"acas-(\d{13})-(all|sweep|E\d\d)-[0-9a-f]{8}\.sigmf-meta")
_FULL_SCALE = 32767
_SAMPLE_BYTES = 4
_PIECE_PARTS = 1 << 17


@dataclass(frozen=True, slots=True)
class SnapshotHeader:
    """The value of "acas:snapshot"."""

    version: int
    info: SnapshotInfo
    scale: float  # a stored integer times this is the sample
    crc32: int  # of the data file


@dataclass(frozen=True, slots=True)
class EncodedSnapshot:
    name: str  # the same only for the same content
    metadata: bytes
    data: memoryview


class NotFinite(ValueError):
    """Samples that integers cannot hold."""


def data_path(path: Path) -> Path:
    return path.with_suffix(".sigmf-data")


def encode_snapshot(info: SnapshotInfo, samples: NDArray[np.complex64]) -> EncodedSnapshot:
    """As 16-bit integers that the strongest sample fills. Raises NotFinite if one is no number."""
    largest = correlator.largest_part(samples)
    if not math.isfinite(largest):
        raise NotFinite
    scale = max(largest, 1e-30) / _FULL_SCALE
    data = correlator.quantised(samples, 1 / scale).astype("<i2", copy=False).data.cast("B")
    header = msgspec.to_builtins(SnapshotHeader(VERSION, info, scale, zlib.crc32(data)))
    metadata = encode_metadata(
        "ci16_le",
        info.sample_rate_hz,
        info.center_frequency_hz,
        info.start,
        description="Galileo E6 around an encrypted code sequence",
        acas={"snapshot": header},
    )
    part = "sweep" if info.sweep else "all" if info.parts == 1 else f"E{info.svids[0]:02d}"
    name = f"acas-{info.gst_ms:013d}-{part}-{zlib.crc32(metadata):08x}.sigmf-meta"
    return EncodedSnapshot(name, metadata, data)


def write_snapshot(folder: Path, snapshot: EncodedSnapshot, *, durable: bool = True) -> Path:
    """The data file appears last, so a crash leaves at most metadata that is plainly ours."""
    path = folder / snapshot.name
    with atomic_file(data_path(path), durable=durable) as file:
        file.write(snapshot.data)
        file.flush()
        write_atomically(path, snapshot.metadata, durable=durable)
    return path


def read_header(path: Path) -> SnapshotHeader:
    fields = read_metadata(path)["global"].get("acas:snapshot")
    if not isinstance(fields, dict):
        raise InputError(path, "not a snapshot: it has no acas:snapshot field")
    if fields.get("version") != VERSION:
        raise InputError(path, f"snapshot version {fields.get('version')!r} needs a later gr-acas")
    try:
        header = msgspec.convert(fields, SnapshotHeader)
    except msgspec.ValidationError as error:
        raise InputError(path, f"a damaged snapshot: {error}") from error
    if not (math.isfinite(header.scale) and 0 < header.scale < 1e35):
        raise InputError(path, "a damaged snapshot: its scale is out of range")
    return header


def read_samples(path: Path) -> NDArray[np.complex64]:
    header = read_header(path)
    size = _SAMPLE_BYTES * header.info.sample_count
    try:
        with data_path(path).open("rb") as file:
            whole = os.fstat(file.fileno()).st_size == size
            parts, crc32 = _read_parts(file, size // 2 if whole else 0, header.scale)
    except OSError as error:
        raise InputError(data_path(path), error.strerror or "cannot be read") from error
    if 2 * len(parts) != size or crc32 != header.crc32:
        raise InputError(data_path(path), "not the samples that were stored")
    return parts.view(np.complex64)


def _read_parts(file: BufferedReader, count: int, scale: float) -> tuple[NDArray[np.float32], int]:
    """Up to so many numbers, and their CRC. Each piece is used while it is still in the cache."""
    parts, buffer, crc32 = np.empty(count, np.float32), np.empty(_PIECE_PARTS, "<i2"), 0
    for first in range(0, count, _PIECE_PARTS):
        piece = buffer[: count - first]
        if file.readinto(piece.data) != piece.nbytes:
            return parts[:first], crc32
        crc32 = zlib.crc32(piece.data, crc32)
        np.multiply(piece, np.float32(scale), out=parts[first : first + len(piece)])
    return parts, crc32
