"""Runs an E1 block over samples, as a radio would hand them in."""

from dataclasses import dataclass

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio.acas.blocks.runtime.endpoints import Listener
from gnuradio.acas.galileo.observation import Epoch
from gnuradio.acas.galileo.page import Page
from gnuradio.acas.galileo.time import Gst

START = 1300 * 604_800 + 1001


def time_tag(offset, time):
    """For a block with time_scale="gst"."""
    value = pmt.make_tuple(pmt.from_uint64(time.seconds), pmt.from_double(time.fraction))
    return gr.python_to_tag((offset, pmt.intern("rx_time"), value, pmt.PMT_F))


def number_tag(offset, key, value):
    return gr.python_to_tag((offset, pmt.intern(key), pmt.from_double(value), pmt.PMT_F))


class _Source(gr.sync_block):
    """Plays an array where it lies: a file or a vector source would first copy all of it."""

    def __init__(self, samples, tags):
        gr.sync_block.__init__(self, "array", None, [np.complex64])
        self._samples, self._tags = samples, list(tags)
        self.set_min_output_buffer(1 << 17)

    def work(self, _, outputs):
        first = self.nitems_written(0)
        part = self._samples[first : first + len(outputs[0])]
        outputs[0][: len(part)] = part
        while self._tags and self._tags[0].offset < first + len(part):
            self.add_item_tag(0, self._tags.pop(0))
        return len(part) or -1


@dataclass
class Heard:
    epochs: list
    pages: list

    def series(self, svid, start=START):
        """(seconds from the start, observation) of one satellite."""
        return [
            (epoch.time - Gst(start), one)
            for epoch in self.epochs
            for one in epoch.observations
            if one.svid == svid
        ]

    def errors_m(self, satellite, from_s=0.0, until_s=np.inf, start=START):
        return np.array(
            [
                one.pseudorange_m - satellite.pseudorange_m(time_s)
                for time_s, one in self.series(satellite.svid, start)
                if from_s <= time_s <= until_s
            ]
        )

    def svids(self):
        return {one.svid for epoch in self.epochs for one in epoch.observations}


def run_e1(block, samples, tags=(), *, most_items=10_000_000, pace_hz=None):
    top, listener = gr.top_block(), Listener()
    chain = [_Source(np.asarray(samples), tags)]
    chain += [blocks.throttle(8, pace_hz)] if pace_hz else []
    top.connect(*chain, block)
    for port in ("observables", "pages") if hasattr(block, "satellites") else ("observables",):
        top.msg_connect(block, port, listener, "in")
    top.run(most_items)
    return Heard(listener.heard[Epoch], listener.heard[Page])
