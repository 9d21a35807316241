"""The system's side of the scheme, for a lab: the E6-C keystream, and signed RECS.

Everything follows from the seed, so it is no more secret than the seed is.
"""

import hashlib
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from pathlib import Path

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, utils
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from ..formats.atomic import atomic_file, write_atomically
from ..galileo.constants import E6_CHIP_RATE_HZ
from ..osnma.signing import private_key, sign
from .cipher import BLOCK_BYTES, SubframeCipher, position_of
from .ecs import DELAY_STEP_S
from .header import Layout, RecsHeader, key_gst_of
from .layouts import encode_header, file_name
from .plan import RecsPlan
from .signature import HASHES, signature_path

__all__ = ["KeyOf", "Keystream", "Operator", "RecsPlan"]

KeyOf = Callable[[int], bytes]  # a subframe's GST -> its TESLA key

CURVES = {256: ec.SECP256R1(), 384: ec.SECP384R1(), 521: ec.SECP521R1()}

_CHIPS_PER_MS = round(E6_CHIP_RATE_HZ / 1000)
_CHIPS_PER_STEP = round(E6_CHIP_RATE_HZ * DELAY_STEP_S)


def _secret(seed: int, purpose: str, size: int) -> bytes:
    return hashlib.shake_256(f"gr-acas operator {seed} {purpose}".encode()).digest(size)


class Keystream:
    """The encrypted E6-C chips of a lab's satellites: AES-256 in counter mode."""

    def __init__(self, seed: int) -> None:
        self._cipher = algorithms.AES(_secret(seed, "keystream", 32))

    def chips(self, svid: int, first_chip: int, count: int) -> bytes:
        """Packed, the last byte filled with zeros. Chip 5115000 x GST starts that second."""
        block, skipped = divmod(first_chip, 8 * BLOCK_BYTES)
        counter = modes.CTR(svid.to_bytes(4) + block.to_bytes(12))
        size = -(-count // 8)
        stream = Cipher(self._cipher, counter).encryptor().update(bytes(skipped // 8 + size + 1))
        stream = stream[skipped // 8 :]
        if not skipped % 8 and not count % 8:
            return stream[:size]
        bits = int.from_bytes(stream) >> (8 * len(stream) - skipped % 8 - count)
        return ((bits & ((1 << count) - 1)) << (8 * size - count)).to_bytes(size)


class Operator:
    def __init__(self, seed: int, *, curve_bits: int = 256, slot_offset_ms: int = 0) -> None:
        self._slot_offset_ms = slot_offset_ms
        self.keystream = Keystream(seed)
        self._seed = seed
        self._curve_bits = curve_bits
        self._hash = HASHES[CURVES[curve_bits].name]

    @cached_property
    def _signing_key(self) -> ec.EllipticCurvePrivateKey:
        secret = partial(_secret, self._seed, f"P-{self._curve_bits}")
        return private_key(CURVES[self._curve_bits], secret)

    def public_key_pem(self) -> bytes:
        return self._signing_key.public_key().public_bytes(
            serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
        )

    def new_digest(self) -> "hashlib._Hash":
        return hashlib.new(self._hash.name)

    def sign_digest(self, digest: bytes) -> bytes:
        return sign(self._signing_key, digest, utils.Prehashed(self._hash))

    def sign(self, path: Path) -> Path:
        """Writes NAME.sig beside a file."""
        with open(path, "rb") as file:
            digest = hashlib.file_digest(file, self.new_digest).digest()
        beside = path.with_name(f"{path.name}.sig")
        write_atomically(beside, self.sign_digest(digest))
        return beside

    def signature_name(self, name: str, header: RecsHeader) -> str:
        if header.layout is Layout.ACAS:
            return f"{name}.sig"
        return signature_path(Path(name), self._curve_bits).name

    def content(self, header: RecsHeader, key_of: KeyOf) -> Iterator[bytes]:
        """A file's header, then each of its records (Eq. 1 to 7, in reverse)."""
        yield encode_header(header)
        for gst_ms in header.times_ms():
            key_gst = key_gst_of(gst_ms, header.known_key_delay())
            cipher = SubframeCipher.derive(key_of(key_gst), header.iv_gst(gst_ms, key_gst))
            position = position_of(gst_ms, header.period_ms)
            steps = cipher.delay_steps(position, header.svid, header.max_delay_steps)
            sent_ms = gst_ms + self._slot_offset_ms * (header.layout is not Layout.ACAS)
            first_chip = _CHIPS_PER_MS * sent_ms + _CHIPS_PER_STEP * steps
            ecs = self.keystream.chips(header.svid, first_chip, header.ecs_chips)
            yield cipher.encrypt(ecs.ljust(header.record_bytes, b"\0"))

    def write_recs(
        self,
        folder: Path,
        plan: RecsPlan,
        key_of: KeyOf,
        *,
        on_bytes: Callable[[int], object] = lambda size: None,
        durable: bool = True,
    ) -> list[Path]:
        """Writes the plan's files, each after its signature, so that none is found without one."""
        folder.mkdir(parents=True, exist_ok=True)
        durable &= plan.profile != Layout.SAS_SINGLE  # too many to wait for the disk each time
        paths = []
        for header in plan.headers():
            acas = header.layout is Layout.ACAS
            path = folder / (f"E{header.svid:02d}.recs" if acas else file_name(header))
            digest = self.new_digest()
            with atomic_file(path, durable=durable) as file:
                for piece in self.content(header, key_of):
                    digest.update(piece)
                    on_bytes(file.write(piece))
                file.flush()
                signature = self.sign_digest(digest.digest())
                beside = folder / self.signature_name(path.name, header)
                write_atomically(beside, signature, durable=durable)
            paths.append(path)
        return paths
