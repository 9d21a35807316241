"""What our Python blocks share: bounded queues, failures that are heard, and a clean end."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import pmt
from gnuradio import gr

from ...bindings import wire
from ...errors import describe
from .agreement import Party
from .arguments import Given
from .messages import Begin, End, MalformedMessage, pack, unpack

log = logging.getLogger("gnuradio.acas")

# For each input port, the handler of each type of record that it takes.
Handlers = Mapping[str, Mapping[type, Callable[[Any], None]]]

# Each look at a full queue takes Python's lock from the block that is emptying it.
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.002, 0.03
# A block posts to this port of its own in start(), to hear when the whole flowgraph runs.
WAKE = pmt.intern("_wake")
_REPORTS_PER_PORT = 5


class Outputs:
    """A block's output ports. Each says Begin once, then its records, then End once."""

    def __init__(self, block: Any, ports: Sequence[str]) -> None:
        self._block = block.to_basic_block()
        self._ports = {port: pmt.intern(port) for port in ports}
        for port in self._ports.values():
            block.message_port_register_out(port)
        self._begun = False
        self.ended = False
        self.halted = threading.Event()

    def begin(self) -> None:
        self.halted.clear()
        if not self.ended:
            wire.hold_subscribers(self._block)
        if not self._begun:
            self._begun = True
            for port in self._ports:
                self.publish(port, Begin(), wait=False)

    def publish(self, port: str, record: object, *, wait: bool = True) -> None:
        """Waits while a subscriber's queue is full, so that slowness travels upstream."""
        if wait:
            self._wait_for_backlog(port, wire.QUEUE_LIMIT - 1)
        self._block.message_port_pub(self._ports[port], pack(record))

    def end(self, error: str = "") -> None:
        if self.ended:
            return
        self.ended = True
        for port in self._ports:
            self.publish(port, End(error), wait=False)
        # Other people's blocks stop once released, whatever they still have queued.
        for port in self._ports:
            self._wait_for_backlog(port, 0)
        wire.release_subscribers(self._block)

    def _wait_for_backlog(self, port: str, most: int) -> None:
        pause_s = _FIRST_PAUSE_S
        while wire.backlog(self._block, port) > most:
            if wire.stopping() or self.halted.is_set():
                return
            time.sleep(pause_s)
            pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)


class MessageBlock(gr.basic_block):
    """A block without streams. It ends when every publisher that began has ended.

    An exception in a handler is logged and kept in `error`, and ends the block and those after it.
    """

    _given: Given

    def __init__(self, name: str, handlers: Handlers, outputs: Sequence[str] = ()) -> None:
        gr.basic_block.__init__(self, name=name, in_sig=None, out_sig=None)
        self.error: str | None = None
        self._name = name
        self._party: Party | None = None
        self._handlers = handlers
        self._outputs = Outputs(self, outputs)
        self._begun: Counter[str] = Counter()
        self._ends: Counter[str] = Counter()
        self._malformed: Counter[str] = Counter()
        self._searched: set[str] = set()
        self._upstream_error = ""
        self._starting = False
        self._on_wake: Callable[[], None] = lambda: None
        self._stopped = threading.Event()
        wire.outlive_publishers(self.to_basic_block())
        for port in handlers:
            # The gateway finds a handler by its name among the block's attributes.
            handler: Any = partial(self._dispatch, port)
            handler.__name__ = f"_on_port_{port}"
            setattr(self, handler.__name__, handler)
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)
        self.message_port_register_in(WAKE)
        self.set_msg_handler(WAKE, self._wake)

    def start(self) -> bool:
        self._starting, self._on_wake, self._stopped = True, self._first_wake, threading.Event()
        self.to_basic_block()._post(WAKE, pmt.PMT_T)
        self._outputs.begin()
        if self._party:
            self._party.start()
        return True

    def stop(self) -> bool:
        self._stopped.set()
        if self._party:
            self._party.stop()
        return True

    def _first_wake(self) -> None:
        """A flowgraph that was locked as it started has a second wake-up still queued."""
        self._on_wake = lambda: None
        self._started()

    def _started(self) -> None:
        """Called on the block's thread once the whole flowgraph runs."""

    def _wake(self, _: Any) -> None:
        self._step(self._on_wake)

    def _every(self, interval_s: float, action: Callable[[], None]) -> None:
        """From now until the block stops, runs `action` on the block's thread."""
        self._on_wake, block, stopped = action, self.to_basic_block(), self._stopped

        def tick() -> None:
            while not stopped.wait(interval_s):
                block._post(WAKE, pmt.PMT_T)

        threading.Thread(target=tick, name=self._name, daemon=True).start()

    def _publish(self, port: str, record: object) -> None:
        self._outputs.publish(port, record)

    def _port_ended(self, port: str) -> None:
        """Called when the last publisher of one port has ended."""

    def _flush(self) -> None:
        """Called once, when all input has ended."""

    def _is_fed(self, port: str) -> bool:
        """Whether one of our blocks publishes to this port, or has."""
        if port not in self._searched:  # a Begin, if there is one, was queued before the start
            self._searched.add(port)
            for _ in range(self._waiting(port)):
                if not self._begun[port]:
                    self._catch_up(port, 1)
        return self._begun[port] > 0

    def _is_open(self, port: str) -> bool:
        """Whether more may come on this port."""
        return self._is_fed(port) and self._begun[port] > self._ends[port]

    def _catch_up(self, port: str, most: int = wire.QUEUE_LIMIT) -> None:
        """Handle what is queued on another port now, ahead of the scheduler's turn."""
        for _ in range(most):
            message = wire.take(self.to_basic_block(), port)
            if message is None:
                return
            self._handle(port, message)

    def _dispatch(self, port: str, message: Any) -> None:
        self._step(partial(self._handle, port, message))

    def _step(self, action: Callable[[], None]) -> None:
        if self._outputs.ended or wire.stopping():
            return
        try:
            if self._starting:  # the scheduler may hand over a message before the wake-up
                self._starting = False
                if self._party:
                    self._party.started()
            action()
            if self._input_has_ended():
                self._end()
        except Exception as error:
            self._fail(error)

    def _end(self) -> None:
        self._flush()
        self._finish(self._upstream_error)

    def _handle(self, port: str, message: Any) -> None:
        try:
            record = unpack(message)
        except MalformedMessage as error:
            self._skip(port, str(error))
            return
        if isinstance(record, Begin):
            self._begun[port] += 1
        elif isinstance(record, End):
            self._ends[port] += 1
            self._upstream_error = self._upstream_error or record.error
            if self._ends[port] >= self._begun[port] and not self._waiting(port):
                self._port_ended(port)
        elif handler := self._handlers[port].get(type(record)):
            handler(record)
        else:
            self._skip(port, f"a {type(record).__name__} does not belong here")

    def _skip(self, port: str, cause: str) -> None:
        self._malformed[port] += 1
        if self._malformed[port] <= _REPORTS_PER_PORT or self._malformed[port] % 1000 == 0:
            log.warning("%s: skipped a message on port %s: %s", self._name, port, cause)

    def _waiting(self, port: str) -> int:
        return wire.waiting(self.to_basic_block(), port)

    def _input_has_ended(self) -> bool:
        return bool(self._ends) and all(
            self._ends[port] >= self._begun[port] and not self._waiting(port)
            for port in self._handlers
        )

    def _fail(self, error: Exception) -> None:
        self.error = describe(error)
        log.error("%s", self.error)
        log.debug("in %s", self._name, exc_info=error)
        self._finish(self.error)

    def _finish(self, error: str = "") -> None:
        self._outputs.end(error)
        wire.finish(self.to_basic_block())


class MessageSource(MessageBlock):
    """A block that publishes what `_records` yields, from a thread of its own."""

    def __init__(self, name: str, outputs: Sequence[str]) -> None:
        super().__init__(name, {}, outputs)
        self._thread: threading.Thread | None = None
        self._stream: Iterable[tuple[str, object] | None] | None = None

    def _records(self) -> Iterable[tuple[str, object] | None]:
        """Yields (port, record); while there is nothing, None a few times a second."""
        raise NotImplementedError

    def _started(self) -> None:
        self._thread = threading.Thread(target=self._run, name=self._name, daemon=True)
        self._thread.start()

    def stop(self) -> bool:
        self._outputs.halted.set()
        if self._thread:
            self._thread.join()
        return super().stop()

    def _run(self) -> None:
        try:
            # Kept, so that a flowgraph that is locked and unlocked goes on where it was.
            self._stream = self._stream or iter(self._records())
            for item in self._stream:
                if item is not None:
                    self._publish(*item)
                if self._outputs.halted.is_set():
                    return
            self._finish()
        except Exception as error:
            self._fail(error)
