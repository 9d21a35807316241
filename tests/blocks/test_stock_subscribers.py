"""At the end of a file, GNU Radio's own Message Debug has had all that each of our blocks sent."""

import threading
import time
from collections import Counter

import pmt
import pytest
from gnuradio import acas, blocks, gr
from gnuradio.acas.blocks.runtime.base import WAKE
from gnuradio.acas.blocks.runtime.endpoints import Feed, Listener
from gnuradio.acas.blocks.runtime.messages import Begin, End, Notice, unpack
from gnuradio.acas.flowgraphs.chain import Chain
from gnuradio.acas.galileo.observation import Epoch
from gnuradio.acas.sim.scenario import FrontEnd, Recs, Satellites, Scenario
from support.lab import Lab, scenario

HANG_S = 120


class Tap:
    """A Message Debug on some ports, beside a block of ours, which is known to lose nothing."""

    def __init__(self, top, block, *ports):
        self._block, self._ports = block, ports
        self._debug, self._ours = blocks.message_debug(), []
        self._listener = Listener(self._ours.append)
        for port in ports:
            top.msg_connect(block, port, self._debug, "store")
            top.msg_connect(block, port, self._listener, "in")

    def records(self):
        """Those between the beginnings and the ends, once all are known to have come."""
        heard = [unpack(self._debug.get_message(n)) for n in range(self._debug.num_messages())]
        kinds = Counter(map(type, heard))
        assert (kinds[Begin], kinds[End]) == (len(self._ports),) * 2, self._ports
        assert heard[-1] == End("")
        records = [one for one in heard if not isinstance(one, Begin | End)]
        assert Counter(map(repr, records)) == Counter(map(repr, self._ours))
        return records


def run(top):
    top.start()
    wait(top)


def wait(top):
    thread = threading.Thread(target=top.wait, daemon=True)
    thread.start()
    thread.join(HANG_S)
    hung = thread.is_alive()
    top.stop()
    assert not hung, "the flowgraph never ended"


@pytest.fixture(scope="module")
def sky():
    return acas.simulated_sky(
        Scenario(
            duration_s=7.5,
            satellites=Satellites(count=2),
            e1=FrontEnd(2.5e6),
            e6=FrontEnd(5e6),
            recs=Recs(period_ms=100, offset_ms=25, chips=20_480),
        )
    )


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    return Lab(tmp_path_factory.mktemp("lab"), scenario(e6=FrontEnd(5e6)))


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize("duration_s", [0, 0.1])
@pytest.mark.parametrize(
    ("name", "ports", "epochs"),
    [("e1_acquisition", ["observables"], 1), ("e1_tracker", ["observables", "pages"], 2)],
)
def test_the_e1_blocks(sky, name, ports, epochs, duration_s, live):
    top, source = gr.top_block(), acas.recording_source(sky.e1_recording)
    block = getattr(acas, name)(2.5e6, start_time=sky.start_time, svids=[20], live=live)
    top.connect(source, blocks.head(8, int(2.5e6 * duration_s)), block)
    tap = Tap(top, block, *ports)
    run(top)
    assert [type(one) for one in tap.records()] == [Epoch] * (epochs if duration_s else 0)


def test_the_core_blocks_and_then_their_stored_snapshots(lab, tmp_path):
    top = gr.top_block()
    chain = Chain(top, lab.settings(folder=tmp_path))
    sink = chain.add_capture(
        chain.make(acas.recording_source, lab.e6),
        (chain.make(Feed, lab.epochs), "out"),
        lab.sky.e6_samp_rate,
        start_time=lab.sky.start_time,
    )
    pages = chain.make(Feed, lab.pages), "out"
    chain.add_pages(pages)
    verifier = chain.add_osnma(pages)
    taps = [
        Tap(top, sink, "snapshots"),
        Tap(top, verifier, "keys", "navigation", "notices"),
        Tap(top, chain.decrypt, "ecs"),
        Tap(top, chain.correlator, "correlations"),
        Tap(top, chain.verdicts, "verdicts"),
    ]
    run(top)
    assert all(tap.records() for tap in taps)

    top = gr.top_block()
    tap = Tap(top, acas.snapshot_source(tmp_path), "snapshots", "pages")
    run(top)
    assert len(tap.records()) > len(taps[0].records())


def test_a_snapshot_sink_that_gets_no_samples():
    top, sink = gr.top_block(), acas.snapshot_sink()
    top.connect(blocks.vector_source_c([]), sink)
    tap = Tap(top, sink, "snapshots")
    run(top)
    assert tap.records() == []


def test_receiver_source(data):
    (log,) = (data / "receivers" / "septentrio").glob("*.sbf*")
    top = gr.top_block()
    tap = Tap(top, acas.receiver_source(log), "observables", "pages")
    run(top)
    assert tap.records()


@pytest.mark.parametrize("most_samples", [1000, 10**9])
def test_the_signal_source_also_when_it_is_cut_short(most_samples):
    top = gr.top_block()
    source = acas.galileo_signal_source(acas.simulated_sky(Scenario(duration_s=0.2)))
    for port in range(2):
        top.connect((source, port), blocks.head(8, most_samples), blocks.null_sink(8))
    tap = Tap(top, source, "keys")
    run(top)
    assert tap.records() == []


def test_acas_receiver_with_one_subscriber_to_all_its_ports(sky):
    top = gr.top_block()
    receiver = acas.acas_receiver(
        2.5e6, 5e6, sky.recs, start_time=sky.start_time, merkle_tree=sky.merkle_tree, keys=sky.keys
    )
    sources = [acas.recording_source(one) for one in (sky.e1_recording, sky.e6_recording)]
    for port, source in enumerate(sources):
        top.connect(source, (receiver, port))
    tap = Tap(top, receiver, "verdicts", "snapshots", "notices")
    run(top)
    assert {"StoredSnapshot", "MeasurementVerdict"} <= {type(x).__name__ for x in tap.records()}


def test_a_wake_up_left_from_an_earlier_start_starts_nothing_twice():
    def slowly():
        for gst in range(5):
            time.sleep(0.02)
            yield Notice("test", "text", gst)

    top, debug, feed = gr.top_block(), blocks.message_debug(), Feed(slowly())
    top.msg_connect(feed, "out", debug, "store")
    feed.to_basic_block()._post(WAKE, pmt.PMT_T)
    top.start()
    wait(top)
    heard = [unpack(debug.get_message(index)) for index in range(1, debug.num_messages())]
    assert heard == [*(Notice("test", "text", gst) for gst in range(5)), End("")]


def test_a_publisher_that_was_disconnected_keeps_no_subscriber_running():
    go_on = threading.Event()

    def until_told():
        while not go_on.wait(0.01):
            yield Notice("test", "text", 0)

    top, debug = gr.top_block(), blocks.message_debug()
    stays, leaves = Feed(until_told()), Feed(until_told())
    for feed in (stays, leaves):
        top.msg_connect(feed, "out", debug, "store")
    top.start()
    top.lock()
    top.msg_disconnect(leaves, "out", debug, "store")
    top.unlock()
    go_on.set()
    wait(top)
    assert unpack(debug.get_message(debug.num_messages() - 1)) == End("")
