"""Runs a generated Qt flowgraph through its own main(), and works its controls as a user would.

    presenter.py PROGRAM STEP...

A step is "until=SECONDS" (wait for the verdicts to reach that far into the signal), "banner=STATUS"
(wait for the dashboard to say so), "satellite=STATUS" (wait for one to have it), "shot=FILE", or
"VARIABLE=VALUE" for a slider or a chooser.
After each wait it prints what the dashboard shows, as a JSON line.
"""

import importlib.util
import json
import sys
from pathlib import Path

from gnuradio.acas.galileo.time import Gst
from PyQt5 import QtCore, QtWidgets

PATIENCE_S = 100


def operate(top, name, value):
    if box := getattr(top, f"_{name}_combo_box", None):
        box.setCurrentIndex(getattr(top, f"_{name}_options").index(value))
        return
    slider = getattr(top, f"_{name}_win").findChild(QtWidgets.QSlider)
    slider.setValue(round(getattr(top, f"_{name}_range").demap_range(float(value))))


def reached_s(window, start):
    return window.state.latest.gst - start if window.state.latest else 0


def has_satellite(window, status):
    slots = window.state.slots.values()
    return any(one.status == status for slot in slots for one in slot.measurements.values())


def report(window, start):
    slots = [
        {
            "time_s": round(slot.gst - start, 1),
            "status": slot.position.status,
            "reason": slot.position.reason,
            "satellites": [[one.status, one.reason] for one in slot.measurements.values()],
            "residuals_m": [one.residual_m for one in slot.measurements.values()],
        }
        for slot in window.state.slots.values()
    ]
    banner = window.banner
    shown = {name: getattr(banner, name).text() for name in ("title", "reason", "details")}
    shown["whole"] = window.visibleRegion().boundingRect() == window.rect()
    print(json.dumps(shown | {"slots": slots}), flush=True)


def perform(top, steps):
    window, start = top.display.widget(), float(Gst.from_utc(top.sky.start_time))
    for name, _, value in (step.partition("=") for step in steps):
        if name == "shot":
            window.refresh()
            top.grab().save(value)
        elif name in ("until", "banner", "satellite"):
            limit_s = float(value) if name == "until" else reached_s(window, start) + PATIENCE_S
            while reached_s(window, start) < limit_s:
                if window.banner.shown.status in (value, "ended", "failed"):
                    break
                if name == "satellite" and has_satellite(window, value):
                    break
                yield
            report(window, start)
        else:
            operate(top, name, value)
    top.close()


def main(program, *steps):
    spec = importlib.util.spec_from_file_location("flowgraph", program)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

    def presented(**parameters):
        top = getattr(module, Path(program).stem)(**parameters)
        script = perform(top, steps)
        timer = QtCore.QTimer(top)
        timer.timeout.connect(lambda: next(script, None))
        timer.start(100)
        return top

    sys.argv = [program]
    module.main(presented)


if __name__ == "__main__":
    main(*sys.argv[1:])
