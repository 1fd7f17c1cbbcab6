"""Work that goes on in the cluster while Python does something else, and what it would cost."""

from typing import Any, Literal, cast

from ._engine import call
from ._functions import build_request
from ._results import Model, Study
from ._secrets import guard_url, restore_url
from ._types import Data, Path

Work = Literal["select", "fit", "study"]


class Run:
    """A run on the cluster. `Run(id)` finds one again, also from another process, or one that the command submitted."""

    def __init__(self, id: str, *, redis: str | None = None, prefix: str | None = None) -> None:
        #: What `forestep runs` and the dashboard call it.
        self.id = id
        self._redis, self._prefix = guard_url(redis), prefix

    def __repr__(self) -> str:
        return f"Run({self.id!r})"

    def _ask(self, verb: str, progress: bool | None = False, **options: Any) -> dict[str, Any]:
        where = {"redis": restore_url(self._redis), "prefix": self._prefix}
        return call({"verb": verb, "run": self.id, "options": {**where, **options}}, progress)

    def status(self) -> dict[str, Any]:
        """Says where it stands, without waiting: its `state`, such as running, done or failed, and its progress."""
        return cast(dict[str, Any], self._ask("status")["document"])

    def result(self, *, out: Path | None = None, progress: bool | None = None) -> Any:
        """Waits for its end, and returns a Model or a Study. Interrupting the wait leaves the run going."""
        reply = self._ask("result", progress, out=out)
        return Model(reply) if "model" in reply else Study(reply)

    def cancel(self) -> None:
        """Ends it, and removes all that it stored in Redis."""
        self._ask("cancel")


def submit(data: Data, target: str | None = None, *, work: Work = "select", **options: Any) -> Run:
    """Hands `select`, `fit` or `study` with its options to the cluster, and returns without waiting for it."""
    reply = call({**build_request("submit", data, {"target": target, **options}), "work": work})
    return Run(reply["text"], redis=options.get("redis"), prefix=options.get("prefix"))


def estimate(data: Data, target: str | None = None, *, work: Work = "select", **options: Any) -> dict[str, Any]:
    """Estimates what that work would take on this machine: `seconds` from least to most, `memoryBytes`, and `text`."""
    reply = call({**build_request("estimate", data, {"target": target, **options}), "work": work})
    return {**reply["document"], "text": reply["text"]}
