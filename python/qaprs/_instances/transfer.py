"""Gets the bytes of one archive. Every way of failing is an OSError that says why."""

import http.client
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import Any

_MAX_BYTES = 64 << 20
_BLOCK = 1 << 16
_SILENCE_SECONDS = 20
_TOTAL_SECONDS = 600

_Progress = Callable[[str, int, int | None], object]


class _Redirects(urllib.request.HTTPRedirectHandler):
    """Follows 308, which Python knows only from 3.11, as 307: they differ in permanence alone."""

    def http_error_308(self, req: Any, fp: Any, code: int, msg: str, headers: Any) -> Any:
        return self.http_error_307(req, fp, 307, msg, headers)


def retrieve(address: str, progress: _Progress | None) -> bytes:
    name = address.rpartition("/")[2]
    if "://" not in address:
        with Path(address).open("rb") as file:
            return _read(file, name, Path(address).stat().st_size or None, progress)
    if not address.lower().startswith(("http://", "https://")):
        raise OSError("an address must start with https:// or http://")
    try:
        request = urllib.request.Request(address, headers={"User-Agent": "qaprs"})
        opener = urllib.request.build_opener(_Redirects)
        with opener.open(request, timeout=_SILENCE_SECONDS) as response:
            return _read(response, name, response.length, progress)
    except urllib.error.HTTPError as error:
        error.close()
        raise OSError(f"the server answered {error.code} {error.reason}") from None
    except urllib.error.URLError as error:
        raise OSError(f"no connection ({error.reason})") from None
    except http.client.IncompleteRead:
        raise OSError("the download was cut short") from None
    except (http.client.HTTPException, ValueError) as error:
        raise OSError(f"the address or the answer is malformed ({error})") from None


def _read(stream: Any, name: str, total: int | None, progress: _Progress | None) -> bytes:
    data = bytearray()
    deadline = time.monotonic() + _TOTAL_SECONDS
    while max(len(data), total or 0) <= _MAX_BYTES:
        block = stream.read1(_BLOCK)
        if not block:
            if total is not None and len(data) < total:
                raise OSError(f"the download was cut short at {len(data):,} of {total:,} bytes")
            return bytes(data)
        if time.monotonic() > deadline:
            raise OSError(f"the download took over {_TOTAL_SECONDS} s")
        data += block
        if progress is not None:
            progress(name, len(data), total)
    raise OSError(f"it is over {_MAX_BYTES >> 20} MB, far more than QAPLIB")
