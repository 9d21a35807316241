"""E1 written out in plain NumPy from the interface document, with a truth that tests can bend."""

from copy import deepcopy
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from gnuradio.acas.galileo import inav
from gnuradio.acas.galileo.codes import code, e1c_secondary_code
from gnuradio.acas.galileo.constants import E1_FREQUENCY_HZ, E1_WAVELENGTH_M, SPEED_OF_LIGHT_M_S
from gnuradio.acas.galileo.time import WEEK_S

STEPS = 4092 * 96  # of a waveform's table, in one code period
CBOC = 1 / 11  # the share of BOC(6,1) in the true signal
KEPT_NOISE = 1 << 24  # samples
BLOCK = 1000  # samples over which the Doppler is taken to be constant


def page_at(svid, gst, timed_every_s=2):
    """Word 0 with the time, or a word 2 of seeded bits."""
    rng = np.random.default_rng([svid, gst])
    if gst // 2 % (timed_every_s // 2) == 0:
        word = 2 << 120 | gst // WEEK_S << 20 | gst % WEEK_S
    else:
        word = 2 << 122 | int.from_bytes(rng.bytes(15))
    return inav.build_page(svid, gst, word, int.from_bytes(rng.bytes(5)))


def symbols_of(page):
    """500 symbols of +1 and -1."""
    parts = []
    for bits in np.unpackbits(np.frombuffer(page.bits, np.uint8)).reshape(2, 120):
        first = np.convolve(bits, [1, 1, 1, 1, 0, 0, 1])[:120] % 2
        second = 1 - np.convolve(bits, [1, 0, 1, 1, 0, 1, 1])[:120] % 2
        coded = np.column_stack([first, second]).reshape(30, 8)
        parts += [[0, 1, 0, 1, 1, 0, 0, 0, 0, 0], coded.T.ravel()]
    return (1 - 2 * np.concatenate(parts)).astype(np.float32)


@lru_cache(16)
def _waveforms(svid, bandwidth_hz, fast_share):
    """One period of data less pilot, of their sum, and of the negatives of both, end to end."""
    shaped = []
    slow, fast = np.repeat([1.0, -1.0], 48), np.repeat([1.0, -1.0] * 6, 8)
    for name, sign in (("e1b", 1), ("e1c", -1)):
        chip = np.sqrt(1 - fast_share) * slow + sign * np.sqrt(fast_share) * fast
        spectrum = np.fft.rfft(np.kron(code(name, svid), chip))
        spectrum[int(bandwidth_hz / 2 / 250) :] = 0
        shaped.append(np.fft.irfft(spectrum))
    data, pilot = shaped
    return np.concatenate([data - pilot, data + pilot, -data - pilot, pilot - data]).astype("f4")


@dataclass(frozen=True)
class Satellite:
    svid: int
    delay_s: float  # at the first sample
    doppler_hz: float
    cn0_dbhz: float = 45.0
    span_s: tuple = (0.0, np.inf)
    sway_m_s2: float = 0.0  # an acceleration that swings to and fro every 4 s
    code_drift_m_s: float = 0.0  # of the code alone
    timed_every_s: int = 2
    fast_share: float = 0.0  # of the power, in BOC(6,1)

    def echo(self, delay_m, gain_db, cycles):
        """A later copy, whose carrier is behind by whole cycles and these."""
        late_s = (round(delay_m / E1_WAVELENGTH_M) + cycles) / E1_FREQUENCY_HZ
        return replace(self, delay_s=self.delay_s + late_s, cn0_dbhz=self.cn0_dbhz + gain_db)

    def carrier_delay_s(self, time_s):
        sway_m = self.sway_m_s2 * (2 / np.pi) ** 2 * (1 - np.cos(np.pi / 2 * time_s))
        return (
            self.delay_s - self.doppler_hz / E1_FREQUENCY_HZ * time_s + sway_m / SPEED_OF_LIGHT_M_S
        )

    def pseudorange_m(self, time_s):
        return self.carrier_delay_s(time_s) * SPEED_OF_LIGHT_M_S + self.code_drift_m_s * time_s

    def doppler_at(self, time_s):
        change_s = self.carrier_delay_s(time_s + 5e-4) - self.carrier_delay_s(time_s - 5e-4)
        return -change_s * 1e3 * E1_FREQUENCY_HZ


def _add(out, satellite, start_gst, rate_hz, offset_hz, bandwidth_hz):
    blocks = out.reshape(-1, BLOCK)
    first, last = (int(min(edge * rate_hz / BLOCK, len(blocks))) for edge in satellite.span_s)
    first_page = (start_gst - int(satellite.delay_s) - 4) | 1
    pages = range(first_page, first_page + int(len(out) / rate_hz) + 8, 2)
    data = np.concatenate(
        [symbols_of(page_at(satellite.svid, gst, satellite.timed_every_s)) for gst in pages]
    )
    rows = (2 * (data < 0) + (np.resize(e1c_secondary_code(), len(data)) < 0)) * STEPS
    rows -= np.arange(len(rows)) * STEPS
    table = _waveforms(satellite.svid, bandwidth_hz, satellite.fast_share) * np.float32(
        np.sqrt(10 ** (satellite.cn0_dbhz / 10) / rate_hz)
    )
    within_s = np.arange(BLOCK) / rate_hz
    turn = np.exp(2j * np.pi * (offset_hz + satellite.doppler_hz) * within_s).astype("c8")
    steps = within_s * (1 + satellite.doppler_hz / E1_FREQUENCY_HZ) * 250 * STEPS
    for at in range(first, last, 32):
        time_s = np.arange(at, min(at + 32, last))[:, None] * BLOCK / rate_hz
        sent_s = (
            start_gst - first_page + time_s - satellite.pseudorange_m(time_s) / SPEED_OF_LIGHT_M_S
        )
        index = (sent_s * 250 * STEPS + steps).astype(np.int64)
        cycles = offset_hz * time_s - satellite.carrier_delay_s(time_s) * E1_FREQUENCY_HZ
        wave = np.exp(2j * np.pi * cycles).astype("c8") * turn
        blocks[at : at + len(wave)] += table[index + rows[index // STEPS]] * wave


def _draw(rng, out):
    rng.standard_normal(dtype=np.float32, out=out.view(np.float32))
    out *= np.float32(np.sqrt(0.5))
    return out


@lru_cache(1)
def _usual_noise():
    """The start of seed 0, which nearly every test has, and the generator that goes on from it."""
    rng = np.random.default_rng(0)
    return _draw(rng, np.empty(KEPT_NOISE, np.complex64)), rng


def _noise(count, seed):
    out = np.empty(count, np.complex64)
    if seed:
        return _draw(np.random.default_rng(seed), out)
    start, rng = _usual_noise()
    out[:KEPT_NOISE] = start[:count]
    _draw(deepcopy(rng), out[KEPT_NOISE:])
    return out


def e1_samples(
    satellites, start_gst, duration_s, *, rate_hz=4e6, offset_hz=0.0, bandwidth_hz=3.6e6, seed=0
):
    """Complex samples from a whole second of GST on, in noise of unit power."""
    count = round(duration_s * rate_hz / BLOCK) * BLOCK
    out = _noise(count, seed)
    for satellite in satellites:
        _add(out, satellite, start_gst, rate_hz, offset_hz, bandwidth_hz)
    return out
