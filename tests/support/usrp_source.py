"""A stand-in for gr-uhd's source that receives a simulated sky, with its tags and overflows."""

import threading
import time
from pathlib import Path

import numpy as np
from gnuradio import gr, uhd
from gnuradio.acas.blocks.simulated_sky import sky_of
from gnuradio.acas.flowgraphs import start_at_pps
from gnuradio.acas.galileo.time import EPOCH_UNIX_S
from gnuradio.acas.sim.air import E1, E6, Air
from gnuradio.acas.sim.samples import Sampler

from .streams import uhd_tags
from .usrp_clock import Host, UsrpClock

LEAP_S = 18
STEP_S = 0.1
PATIENCE_S = 120


def unix_s(gst):
    return gst.seconds + EPOCH_UNIX_S - LEAP_S


def wait_until(condition):
    deadline, pause_s = time.monotonic() + PATIENCE_S, 0.001
    while not condition():
        assert time.monotonic() < deadline, "the receiver makes no progress"
        time.sleep(pause_s)
        pause_s = min(2 * pause_s, 0.016)


def others_are_idle():
    """Whether all other threads sleep, as they would between two packets on a fast host."""
    for task in Path("/proc/self/task").iterdir():
        try:
            state = (task / "stat").read_text().rpartition(") ")[2][0]
        except OSError:
            continue
        if state in "RD" and int(task.name) != threading.get_native_id():
            return False
    return True


class UsrpSource(gr.sync_block, UsrpClock):
    """Streams from the time given to set_start_time, and tags by the clock as it was set.

    Times count from the scenario's start, which is on a whole second. `overflows` are (from, to);
    `commands` are times at which the tags come again with no loss. `pace(time_s)` is called before
    each step, and holds the radio until the receiver is ready for it.
    """

    def __init__(self, sky, host, channels, overflows=(), commands=()):
        gr.sync_block.__init__(self, "usrp_stand_in", None, [np.complex64] * channels)
        UsrpClock.__init__(self, host)
        self.pace = lambda time_s: None
        self.failure = None
        self._sky, self._air = sky, Air.of(sky)
        self._rate = sky.scenario.e6.sample_rate_hz
        self._losses = [(round(a * self._rate), round(b * self._rate)) for a, b in overflows]
        self._losses = sorted(self._losses + [(round(at * self._rate),) * 2 for at in commands])
        self._samplers, self._next, self._paced_until, self._tag_now = None, 0, 0, True

    def _accept(self, *arguments):
        """A setting that the simulation has no use for."""

    set_clock_source = set_time_source = set_antenna = set_gain = _accept

    def set_samp_rate(self, rate):
        assert rate == self._rate

    def work(self, _, outputs):
        try:
            return self._receive(outputs)
        except Exception as error:
            self.failure = error
            return -1

    def _receive(self, outputs):
        zero_s = unix_s(self._sky.start) + round(self.ahead_s[0])
        if self._samplers is None:
            bands = {band.carrier_hz: band for band in (E1, E6)}
            tuned = [bands[self.tunings[channel][0]] for channel in range(len(outputs))]
            self._samplers = [(band, Sampler(self._sky, band)) for band in tuned]
            self._next = round((self.start_spec.get_real_secs() - zero_s) * self._rate)
        if self._losses and self._next >= self._losses[0][0]:
            self._next, self._tag_now = self._losses.pop(0)[1], True
        if self._next >= self._paced_until:
            self.pace(self._next / self._rate)
            step = round(STEP_S * self._rate)
            self._paced_until = (self._next // step + 1) * step
        ends = [self._paced_until, self._samplers[0][1].sample_count, self._next + len(outputs[0])]
        count = min(ends + [first for first, _ in self._losses]) - self._next
        if count <= 0:
            return -1
        for channel, (band, sampler) in enumerate(self._samplers):
            if self._tag_now:
                seconds, rest = divmod(self._next, round(self._rate))
                stamp = zero_s + seconds, rest / self._rate, self._rate
                for tag in uhd_tags(self.nitems_written(0), *stamp, self.get_center_freq(channel)):
                    self.add_item_tag(channel, tag)
            wanted = band is E1 or self._holds_an_ecs()
            outputs[channel][:count] = sampler.read(self._air, self._next, count) if wanted else 0
        self._next, self._tag_now = self._next + count, False
        return count

    def _holds_an_ecs(self):
        """The rest of E6 is left at zero, to save the time of making it."""
        recs = self._sky.scenario.recs
        now_ms = 1000 * self._sky.start.seconds + 1000 * self._next / self._rate
        return (now_ms - recs.offset_ms) % recs.period_ms < 200


def build_with_stand_in(program, sky, monkeypatch, faults, **parameters):
    """An example's flowgraph on a simulated sky, as its main() has it just before the start."""
    host = Host(unix_s(sky_of(sky).start) - 4.5, error_s=-0.04)

    def source(address, stream_args):
        return UsrpSource(sky_of(sky), host, len(stream_args.channels), **faults)

    monkeypatch.setattr(uhd, "usrp_source", source)
    monkeypatch.setattr(start_at_pps, "time", host)
    files = ("recs", "merkle_tree", "public_key", "operator_key", "bgd")
    parameters |= {name: getattr(sky, name) for name in files}
    top = getattr(program, program.__name__)(samp_rate=sky.e6_samp_rate, **parameters)
    program.snippets_main_after_init(top)
    return top
