"""Snapshot Sink's own thread.

GNU Radio 3.10.5 does not run a block while the next one is inside its work function. So the disk,
and a correlator that is behind, are waited for here, where they cannot hold up a radio.
"""

import os
import threading
from collections import deque
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...bindings import wire
from ...detection.band_power import PowerMonitor
from ...errors import describe
from ...formats.stores.snapshot import NotFinite, encode_snapshot
from ...formats.stores.snapshot_info import SnapshotInfo
from ...formats.stores.snapshot_store import SnapshotStore, stored_snapshots
from ...reasons import Reason
from .base import Outputs, log
from .messages import announcement

Samples = NDArray[np.complex64]

_FILE_QUEUE_SAMPLES = 1 << 20
_LIVE_QUEUE_SAMPLES = 1 << 24
_MAX_QUEUED = 4096
_POLL_S = 0.05
_OVERLOADED = (
    "overloaded: lower E6's sample rate, the rate of RECS or the early search, or use a faster disk"
)


def spoiled(info: SnapshotInfo, fault: str) -> tuple[SnapshotInfo, Samples]:
    """The record that there was a RECS, without its samples."""
    return replace(info, fault=fault, sample_count=1), np.zeros(1, np.complex64)


class SnapshotWriter:
    def __init__(self, store: SnapshotStore, outputs: Outputs, live: bool, resume: bool) -> None:
        self.error: str | None = None
        self.dropped = 0
        self._store = store
        self._outputs = outputs
        self._live = live
        self._power = PowerMonitor()
        self._resumed: set[str] | None = None if resume else set()
        self._queue: deque[tuple[SnapshotInfo, Samples]] = deque()
        self._queued_samples = 0
        self._changed = threading.Condition()
        self._closing = False
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        if self._thread is None:
            self._closing = False
            self._thread = threading.Thread(target=self._run, name="snapshots", daemon=True)
            self._thread.start()

    def put(self, info: SnapshotInfo, samples: Samples) -> None:
        """Waits for room if the input is a file, and drops the snapshot if it is live."""
        with self._changed:
            while not self._live and self._is_full() and not (self.error or wire.stopping()):
                self._changed.wait(_POLL_S)
            if self._live and self._is_full():
                if len(samples) > 1:
                    self._count_drop(_OVERLOADED)
                    info, samples = spoiled(info, Reason.OVERLOAD)
                if len(self._queue) >= _MAX_QUEUED:
                    return
            self._queue.append((info, samples))
            self._queued_samples += len(samples)
            self._changed.notify_all()

    def close(self) -> None:
        """Stores all that is queued, also when the flowgraph has been told to stop."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        while self._thread and self._thread.is_alive():
            if wire.stopping():
                self._outputs.halted.set()
            self._thread.join(_POLL_S)
        self._thread = None

    def _is_full(self) -> bool:
        most = _LIVE_QUEUE_SAMPLES if self._live else _FILE_QUEUE_SAMPLES
        return self._queued_samples >= most or len(self._queue) >= _MAX_QUEUED

    def _count_drop(self, cause: str) -> None:
        self.dropped += 1
        if self.dropped == 1 or self.dropped % 1000 == 0:
            log.error("%s; %d snapshots dropped so far", cause, self.dropped)

    def _run(self) -> None:
        try:
            self._resume()
            while True:
                with self._changed:
                    self._changed.wait_for(lambda: self._queue or self._closing)
                    if not self._queue:
                        return
                    info, samples = self._queue.popleft()
                    self._queued_samples -= len(samples)
                    self._changed.notify_all()
                self._keep(info, samples)
        except Exception as error:
            self.error = describe(error)
            log.error("%s", self.error)

    def _resume(self) -> None:
        """Announces, once, the snapshots that an earlier run left waiting."""
        if self._resumed is None:
            self._resumed = set()
            for path, info in stored_snapshots(self._store.folder, judged=False):
                self._resumed.add(path.name)
                self._outputs.publish("snapshots", announcement(os.fsencode(path), info))

    def _keep(self, info: SnapshotInfo, samples: Samples) -> None:
        if not info.sweep:
            info = replace(info, power_change_db=self._power.change_db(samples))
        try:
            snapshot = encode_snapshot(info, samples)
        except NotFinite:
            info, samples = spoiled(info, Reason.NOT_FINITE)
            snapshot = encode_snapshot(info, samples)
        if snapshot.name in (self._resumed or ()):
            return
        try:
            path = os.fsencode(self._store.put(snapshot))
        except OSError as error:
            if not self._live:
                raise
            self._count_drop(describe(error))
            path, info = b"", replace(info, fault=Reason.NOT_STORED)
        self._outputs.publish("snapshots", announcement(path, info))
