"""One HTTP answer into one file, through cut connections and restarts."""

import hashlib
import logging
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import requests
import urllib3
from requests.adapters import HTTPAdapter

from ..errors import InputError
from ..formats.atomic import write_atomically
from .query import MAX_ARCHIVE_BYTES
from .signature import read_certificate

TIMEOUT_S = 30.0
_FIRST_WAIT_S = 0.25
_LONGEST_WAIT_S = 30.0
_PIECE_BYTES = 1 << 14

log = logging.getLogger("gnuradio.acas")


class Transient(Exception):
    """A failure that another try may not meet."""


class NotThere(Exception):
    """The server has nothing for this query; the text is its own."""


class _Pinned(HTTPAdapter):
    """Accepts one certificate, whoever signed it and whatever host it names."""

    def __init__(self, der: bytes) -> None:
        self._fingerprint = hashlib.sha256(der).hexdigest()
        super().__init__()

    def send(self, request: Any, *args: Any, **options: Any) -> requests.Response:
        # The fingerprint is the check. Otherwise requests 2.32 hands over its one shared TLS
        # context, which insists on an authority and a host name.
        return super().send(request, *args, **options | {"verify": False})

    def cert_verify(self, conn: Any, url: str, verify: Any, cert: Any) -> None:
        conn.assert_fingerprint = self._fingerprint
        conn.cert_reqs = "CERT_NONE"


class Downloader:
    def __init__(
        self,
        url: str,
        *,
        certificate: Path | None = None,
        retries: int = 5,
        on_bytes: Callable[[int], object] = lambda size: None,
    ) -> None:
        self.url = _base_url(url)
        self._retries = retries
        self._on_bytes = on_bytes
        self._session = requests.Session()
        self._session.headers["Accept-Encoding"] = "identity"
        if certificate:
            if not self.url.startswith("https:"):
                raise InputError(self.url, "a pinned certificate needs an https:// address")
            self._session.mount("https://", _Pinned(read_certificate(certificate)))

    def close(self) -> None:
        self._session.close()

    def get(self, url_path: str, folder: Path, use: Callable[[Path], None]) -> None:
        """Downloads into the folder and calls `use`, which may raise Transient to start afresh."""
        part = folder / f"{hashlib.sha256(url_path.encode()).hexdigest()[:16]}.part"
        failures = furthest = 0
        while True:
            try:
                self._receive(url_path, part)
                return _use_once(part, use)
            except Transient as error:
                # A try that gets further than any before it is no failure of the link.
                reached = _resumable_bytes(part)
                failures = 1 if reached > furthest else failures + 1
                furthest = max(furthest, reached)
                if failures > self._retries:
                    raise InputError(self.url, str(error)) from error
                log.warning("%s: %s; trying again", self.url, error)
                time.sleep(min(_FIRST_WAIT_S * 2 ** min(failures - 1, 10), _LONGEST_WAIT_S))

    def _receive(self, url_path: str, part: Path) -> None:
        have, tag_file = _resumable_bytes(part), part.with_suffix(".tag")
        headers = {"Range": f"bytes={have}-", "If-Range": tag_file.read_text()} if have else {}
        with self._request(url_path, headers) as response:
            resumed = response.headers.get("Content-Range", "").startswith(f"bytes {have}-")
            if not (have and response.status_code == 206 and resumed):
                if have and response.status_code in (206, 416):
                    _discard(part)
                    raise Transient("the server cannot resume the download")
                self._check_status(response)
                have = 0
                _discard(part)
                if re.fullmatch(r'"[!#-~]{1,200}"', tag := response.headers.get("ETag", "")):
                    write_atomically(tag_file, tag.encode(), durable=False)
            self._append(response, part, have)

    def _request(self, url_path: str, headers: dict[str, str]) -> requests.Response:
        try:
            return self._session.get(
                self.url + url_path,
                headers=headers,
                stream=True,
                timeout=TIMEOUT_S,
                allow_redirects=False,
            )
        except requests.RequestException as error:
            text = str(error)
            if "Fingerprints did not match" in text:
                raise InputError(self.url, "its certificate is not the pinned one") from error
            if match := re.search(r"certificate verify failed: ([^(]*)|hostname .* doesn't", text):
                why = (match[1] or "another host's").strip()
                cause = f"its certificate is not trusted ({why}); --certificate pins one"
                raise InputError(self.url, cause) from error
            if "WRONG_VERSION_NUMBER" in text:
                raise InputError(self.url, "the server does not speak TLS") from error
            if isinstance(error, requests.Timeout):
                raise Transient(f"no answer in {TIMEOUT_S:g} s") from error
            match = re.search(r"\[Errno -?\d+\] ([\w ]+)", text)
            hint = "; does it need https://?" * self.url.startswith("http:")
            cause = f"cannot connect: {match[1]}" if match else f"it hung up with no answer{hint}"
            raise Transient(cause) from error

    def _check_status(self, response: requests.Response) -> None:
        status = response.status_code
        if status == 200:
            return
        said = f"the server answers {status}"
        if response.is_redirect:
            said += f", go to {_printable(response.headers['Location'])}; we follow no redirects"
        elif response.headers.get("Content-Type", "").startswith("text/plain"):
            said += f": {_printable(_read(response, 500).decode(errors='replace'))}"
        if status in (204, 404):
            raise NotThere(said)
        if status in (408, 429) or status >= 500:
            raise Transient(said)
        raise InputError(self.url, said)

    def _append(self, response: requests.Response, part: Path, size: int) -> None:
        length = response.headers.get("Content-Length", "")
        total = size + int(length) if re.fullmatch(r"[0-9]{1,30}", length) else None
        with open(part, "ab") as file:
            file.truncate(size)
            while (total or size) <= MAX_ARCHIVE_BYTES:
                if not (piece := _read(response, _PIECE_BYTES)):
                    if total not in (None, size):
                        raise Transient("the connection was cut")
                    return
                size += file.write(piece)
                self._on_bytes(len(piece))
        _discard(part)
        raise InputError(self.url, f"its answer passes the limit of {MAX_ARCHIVE_BYTES} bytes")


def _read(response: requests.Response, size: int) -> bytes:
    try:
        return response.raw.read(size, decode_content=False)
    except (urllib3.exceptions.HTTPError, OSError) as error:
        raise Transient("the connection was cut") from error


def _use_once(part: Path, use: Callable[[Path], None]) -> None:
    try:
        use(part)
    except (Transient, InputError):
        _discard(part)
        raise
    _discard(part)


def _resumable_bytes(part: Path) -> int:
    """One short of what is there, should all of it be: a server refuses an empty range."""
    tag_file = part.with_suffix(".tag")
    whole = part.exists() and tag_file.exists() and tag_file.read_bytes().endswith(b'"')
    return max(0, part.stat().st_size - 1) if whole else 0


def _discard(part: Path) -> None:
    part.with_suffix(".tag").unlink(missing_ok=True)
    part.unlink(missing_ok=True)


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text[:500]).strip()


def _base_url(url: str) -> str:
    try:
        parts = urlsplit(url.strip())
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError("give a server's address, such as https://HOST:PORT")
        if parts.query or parts.username:
            raise ValueError("give the server's address alone, with no query or password")
        base = f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}"
        requests.Request("GET", base).prepare()
    except ValueError as error:
        raise InputError("URL", str(error)) from error
    return re.sub(r"/(sas|acas)/recs$", "", base)
