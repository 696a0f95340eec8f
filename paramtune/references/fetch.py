"""Download a Pfam or Rfam seed alignment into a cache."""

import io
import os
import re
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from time import monotonic, sleep
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from paramtune import limits
from paramtune.errors import InputError
from paramtune.formats.alignments import stockholm
from paramtune.formats.draft import build
from paramtune.formats.output import cache_folder, replacing
from paramtune.formats.text import ACCESSION, StrPath, decode
from paramtune.stages import stage
from paramtune.version import __version__

_INTERPRO = "https://www.ebi.ac.uk/interpro/api"
# By prefix: the database, its address, and a seed's path below that.
_SOURCES = {
    "PF": ("Pfam", _INTERPRO, "entry/pfam/{}/?annotation=alignment:seed"),
    "RF": ("Rfam", "https://rfam.org", "family/{}/alignment"),
}
_TIMEOUT = 100.0  # seconds of silence; InterPro gives up on a query after 90
_DEADLINE = 600.0  # seconds for one download
_PAUSES = (1.0, 4.0)  # seconds before each retry
_LONGEST_PAUSE = 60.0
_PASSING = {408, 429, 500, 502, 503, 504}


class DownloadError(OSError):
    """The server could not be reached, or sent no alignment. Trying later may help."""


def fetch(accession: str, *, cache: StrPath | None = None, refresh: bool = False) -> Path:
    """The Stockholm file of a family's seed alignment, downloaded unless it is in the cache.

    Parameters
    ----------
    accession
        Such as PF00069 (Pfam) or RF00005 (Rfam).
    cache
        The folder to keep it in: by default $PARAMTUNE_CACHE, or else the user's cache folder.
    refresh
        Download it again. The cached file stays if that fails.
    """
    if not (found := ACCESSION.fullmatch(accession.strip().upper())):
        raise InputError(f"{accession!r} is not a Pfam or Rfam accession like PF00069 or RF00005")
    path = cache_folder(cache) / f"{found[1]}.sto"
    if refresh or not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises without access)
        with stage(f"Downloading {found[1]}"):
            _store(_download(found[1]), path)
    return path


def _download(accession: str) -> str:
    database, default, route = _SOURCES[accession[:2]]
    variable = f"PARAMTUNE_{database.upper()}_URL"
    base = os.environ.get(variable) or default
    if not re.match(r"https?://[^/\s]", base):
        raise InputError(f"{variable} must be an http or https address, not {base!r}")
    url = f"{base.rstrip('/')}/{route.format(accession)}"
    for pause in (*_PAUSES, None):
        wait = 0.0
        try:
            if body := _get(url):
                return _checked(body, url)
            raise InputError(f"{database} has no seed alignment for {accession}")
        except HTTPError as error:
            error.close()
            failure = f"HTTP {error.code} {error.reason}"
            if (database, error.code) == ("Pfam", 404):
                # InterPro answers 204 for an unknown family, and 404 for any failure of its own.
                failure += "; InterPro may be failing, so check the accession and try again later"
            elif error.code in (404, 410):
                fate = "has retired" if error.code == 410 else "has no family"
                raise InputError(f"{database} {fate} {accession}") from None
            elif error.code not in _PASSING:
                break
            wait = _requested_pause(error)
        except (OSError, HTTPException) as error:
            failure = str(getattr(error, "reason", error))
        if pause is not None:
            sleep(max(pause, wait))
    raise DownloadError(f"could not download {accession} from {url}: {failure}")


def _get(url: str) -> bytes:
    request = Request(url, headers={"User-Agent": f"paramtune/{__version__}"})
    deadline = monotonic() + _DEADLINE
    body = io.BytesIO()
    response: HTTPResponse
    with urlopen(request, timeout=_TIMEOUT) as response:
        while chunk := response.read1(1 << 16):
            body.write(chunk)
            if monotonic() > deadline or body.tell() > limits.MAX_FILE_BYTES:
                raise DownloadError("the download is too slow or too large")
    return body.getvalue()


def _requested_pause(error: HTTPError) -> float:
    """After a 408 InterPro goes on with the query, and has the answer about a minute later."""
    asked = error.headers.get("Retry-After", "")
    if asked.isdecimal():
        return min(float(asked), _LONGEST_PAUSE)
    return _LONGEST_PAUSE if error.code == 408 else 0.0


def _checked(body: bytes, url: str) -> str:
    try:
        text = decode(body, url)
        drafts = stockholm.parse(text) if stockholm.START.match(text) else []
        if [build(scratch, "", {}) for scratch in drafts]:
            return text
    except InputError as error:
        raise DownloadError(error.cause) from None
    raise DownloadError("the server did not send a Stockholm alignment")


def _store(text: str, path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(
            f"cannot write to the cache ({error.strerror}); set PARAMTUNE_CACHE to another folder",
            path.parent,
        ) from None
