"""A call of the engine: a request, and the messages that `services/cli/src/bridge/session.ts` describes."""

import os
import sys
import warnings
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

from tqdm import tqdm

from ._process import Engine, borrow_engine
from ._wire import encode

PROTOCOL = 2
MOST_WARNINGS = 20
PACKAGE = Path(__file__).parent
FITTING = ("select", "fit", "study", "submit", "estimate", "result")
#: The engine heeds these, and all others of AWS. They may have changed since it started.
ENVIRONMENT = ("FORESTEP_REDIS_URL", "FORESTEP_PREFIX", "AWS_PROFILE")


class ForestepWarning(UserWarning):
    """Something about the data may make a result less trustworthy."""


class RunError(RuntimeError):
    """A run could not finish, for a reason that is not the input."""


class Held(ABC):
    """A table or a model that stays in Python. The engine is told of it, and asks for the parts that it needs."""

    @abstractmethod
    def announce(self, number: int) -> dict[str, Any]:
        """Returns what stands for it in a request."""

    @abstractmethod
    def supply(self, need: dict[str, Any]) -> Any:
        """Answers the engine's need."""


class _Listener:
    """Shows progress, and raises each warning once, at the line that called this package."""

    def __init__(self, progress: bool | None) -> None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self.shows_progress = is_watched if progress is None else progress
        self.bar: tqdm[Any] | None = None
        self.said: set[str] = set()

    def warn(self, message: str) -> None:
        if message in self.said:
            return
        self.said.add(message)
        if len(self.said) > MOST_WARNINGS:
            message = "There are more warnings. The result has them all."
        frame, level = sys._getframe(), 1
        while frame.f_back and Path(frame.f_code.co_filename).parent == PACKAGE:
            frame, level = frame.f_back, level + 1
        if len(self.said) <= MOST_WARNINGS + 1:
            warnings.warn(message, ForestepWarning, stacklevel=level)

    def hear(self, message: dict[str, Any]) -> None:
        if message.get("kind") == "warning":
            self.warn(message["notice"])
        elif self.shows_progress and "notice" in message:
            tqdm.write(message["notice"], file=sys.stderr)
        elif self.shows_progress and "progress" in message:
            progress = message["progress"]
            if self.bar is None:
                self.bar = tqdm(bar_format="{bar:20} {elapsed} {desc}", leave=False)
            self.bar.total, self.bar.n = max(1, progress["total"]), progress["done"]
            self.bar.set_description_str(progress["line"])

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()


def _is_heeded(name: str) -> bool:
    return name in ENVIRONMENT or name.startswith("AWS_")


def _announce(request: dict[str, Any]) -> tuple[dict[str, Any], dict[Any, Held]]:
    """Returns the request as it is sent, and what it holds back, by the number or key that the engine will name."""
    held: dict[Any, Held] = {}

    def announce(name: str, value: Any) -> Any:
        if isinstance(value, Held):
            sent = value.announce(len(held))
            held[sent.get("modelKey", len(held))] = value
            return sent
        try:
            list(encode(value))
        except TypeError as error:
            raise ValueError(f"`{name}` cannot be a {error}.") from None
        return value

    sent = {name: announce(name, value) for name, value in request.items() if name != "options"}
    sent["options"] = {name: announce(name, value) for name, value in request.get("options", {}).items()}
    with suppress(OSError):
        sent["folder"] = os.getcwd().encode(errors="replace").decode()
    environment = {name: os.environ.get(name) for name in (*ENVIRONMENT, *os.environ) if _is_heeded(name)}
    return {**sent, "protocol": PROTOCOL, "resultAs": "json", "environment": environment}, held


def _converse(engine: Engine, request: dict[str, Any], held: dict[Any, Held], listener: _Listener) -> dict[str, Any]:
    """Returns the last message. It is empty if the engine was gone, and the request is safe to give to another."""
    engine.is_ready, is_heard = False, False
    with suppress(EOFError):
        engine.send(request)
        while "reply" not in (message := engine.receive()) and "error" not in message:
            is_heard = True
            if need := message.get("need"):
                engine.send(held[need.get("model", need.get("table"))].supply(need))
            else:
                listener.hear(message)
        engine.is_ready, engine.is_used = message.get("isLast") is False, True
        return message
    engine.stop()
    if engine.is_used and not (is_heard and request["verb"] in FITTING):
        return {}
    cause = engine.last_words or "It may have run out of memory."
    raise RunError(f"The engine ended with code {engine.process.returncode}. {cause}")


def call(request: dict[str, Any], progress: bool | None = False) -> dict[str, Any]:
    """Sends a request, and returns the reply. If the call is interrupted, its engine has ended when this does."""
    sent, held = _announce(request)
    listener, last = _Listener(progress), cast(dict[str, Any], {})
    try:
        while not last:
            with borrow_engine(is_long=request["verb"] in FITTING) as engine:
                last = _converse(engine, sent, held, listener)
    finally:
        listener.close()

    if "error" in last:
        raise (ValueError if last["kind"] == "input" else RunError)(last["error"])
    for warning in last["reply"].get("warnings", []):
        listener.warn(warning)
    return cast(dict[str, Any], last["reply"])
