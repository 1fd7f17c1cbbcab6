"""A Redis URL that keeps its password out of what is shown or stored."""

import os
import re
from multiprocessing import reduction
from typing import Any

from joblib.externals.loky.backend import reduction as loky_reduction
from typing_extensions import Self

MASK = "***"


def _mask(url: str) -> str:
    """Hides more than a parser would, since a password may hold any sign, and a URL may be mistyped."""
    masked = re.sub(r"([?&]\w*password=).*", rf"\1{MASK}", url, flags=re.I | re.S)
    return re.sub(r"^((?:[\w+]+://)?(?:[^:@]*:)?).*@", rf"\1{MASK}@", masked, flags=re.S)


class SecretUrl(str):
    """Equals the whole URL, but prints and pickles without its passwords."""

    def __repr__(self) -> str:
        return repr(_mask(self))

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return str, (_mask(self),)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: Any) -> Self:
        return self


def guard_url(url: Any) -> Any:
    return SecretUrl(url) if isinstance(url, str) and repr(url) != repr(_mask(url)) else url


def restore_url(url: Any) -> Any:
    """Returns the URL with which to connect. One that a pickle has masked needs its password from the environment."""
    if not isinstance(url, str) or MASK not in url or url != _mask(url):
        return url
    if _mask(stated := os.environ.get("FORESTEP_REDIS_URL", "")) == url:
        return stated
    raise ValueError(
        f"A pickle keeps no password, so `redis` is now {url}. To fit again, give the whole URL to `set_params`, or "
        "put it in FORESTEP_REDIS_URL."
    )


def _send_whole(url: SecretUrl) -> tuple[Any, ...]:
    return SecretUrl, (str(url),)


# Worker processes get the password. These two picklers write only to the pipes that lead to them.
loky_reduction.register(SecretUrl, _send_whole)
reduction.ForkingPickler.register(SecretUrl, _send_whole)
