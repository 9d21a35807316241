"""The tracker on the simulator's signal, as seen from a car."""

from collections import defaultdict

from gnuradio import acas, blocks, gr
from gnuradio.acas.blocks.runtime.endpoints import Listener
from gnuradio.acas.galileo.observation import Epoch
from gnuradio.acas.galileo.page import Page
from gnuradio.acas.sim.scenario import (
    FrontEnd,
    Receiver,
    Recs,
    Satellites,
    Scenario,
    Signal,
    Waypoint,
)

from .ideal_receiver import ideal_epoch

# Up to 20 m/s, with two turns and a stop.
ROUTE = ((0, 0, 0), (5, 20, 0), (10, 100, 0), (15, 150, 50), (20, 150, 150), (25, 100, 180))
# Nothing listens to E6, so next to none is made.
NO_E6 = Recs(period_ms=30_000, e6_within_s=0.25)


def drive(cn0_dbhz, duration_s, rate_hz=4e6, *, multipath=(), count=36):
    """Returns (measured, true) observations by SVID, and (decoded, sent) pages."""
    sky = acas.simulated_sky(
        Scenario(
            duration_s=duration_s,
            receiver=Receiver(route=tuple(Waypoint(*one) for one in ROUTE), clock_drift_ppm=0.5),
            signal=Signal(cn0_dbhz=cn0_dbhz, horizon_loss_db=0),
            e1=FrontEnd(rate_hz),
            e6=FrontEnd(2e6),
            recs=NO_E6,
            multipath=multipath,
            satellites=Satellites(count=count),
        )
    )
    source = acas.galileo_signal_source(sky)
    air = source._air
    tracker = acas.e1_tracker(rate_hz, start_time=sky.start_time)
    top, listener = gr.top_block(), Listener()
    top.connect((source, 0), tracker)
    top.connect((source, 1), blocks.null_sink(gr.sizeof_gr_complex))
    for port in ("observables", "pages"):
        top.msg_connect(tracker, port, listener, "in")
    top.run()

    observations = defaultdict(list)
    for epoch in listener.heard[Epoch][:-1]:
        truth = {one.svid: one for one in ideal_epoch(air, epoch.time - air.sky.start).observations}
        for one in epoch.observations:
            observations[one.svid].append((one, truth[one.svid]))
    return observations, [(page, air.page(page.svid, page.gst)) for page in listener.heard[Page]]
