"""Finding, downloading and verifying the files of the real data sets."""

import os
import sys
import tomllib
import warnings
from functools import partial
from pathlib import Path
from typing import NamedTuple

import requests
from requests.adapters import HTTPAdapter
from tqdm import TqdmWarning, tqdm
from urllib3 import BaseHTTPResponse, Retry
from urllib3.exceptions import InvalidHeader, ResponseError

with warnings.catch_warnings():
    # In a notebook, importing pooch complains of a missing widget that we never use.
    warnings.simplefilter("ignore", TqdmWarning)
    import pooch

# The seconds to wait for a connection to each of a host's addresses, and then for any data.
TIMEOUTS = (2, 4)
LONGEST_PAUSE = 60

TERMS = tomllib.loads(Path(__file__).with_name("terms.toml").read_text("utf-8"))


class DataUnavailableError(OSError):
    """A real data set is not on disk and could not be downloaded."""


class DataIntegrityError(ValueError):
    """A file of a real data set is not the file that the book was written with."""


class RemoteFile(NamedTuple):
    path: str
    sha256: str
    url: str


def registry(name: str) -> list[RemoteFile]:
    lines = Path(__file__).with_name("registry.txt").read_text(encoding="ascii").splitlines()
    return [RemoteFile(*line.split()) for line in lines if line.startswith(f"{name}/")]


def cache_folder() -> Path:
    return Path(pooch.os_cache("tslib"))


def locate(name: str) -> Path:
    """Return the folder of a data set's verified files, downloading them where allowed."""
    if not os.environ.get("TSLIB_DATA"):
        return download(name)
    root = Path(os.environ["TSLIB_DATA"]).expanduser().resolve()
    for file in _wanted(name, root):
        if (root / file.path).exists():
            raise DataIntegrityError(
                f"{root / file.path} has the wrong SHA-256 hash; "
                f"`tslib data {name} --to {root}` replaces it"
            )
        raise DataUnavailableError(f"TSLIB_DATA is {root}, but it holds no {file.path}")
    return root / name


def download(name: str, root: str | os.PathLike[str] | None = None) -> Path:
    """Fetch whichever of a data set's files are absent or damaged, and return their folder.

    A busy host is waited for. Whole files are kept after a failure, so the next call resumes.

    Parameters
    ----------
    name : str
    root : path, optional
        The folder to fill, which ``TSLIB_DATA`` can then name. By default, the user's cache.
    """
    if not registry(name):
        raise ValueError(f"no data set is called {name!r}; choose from {', '.join(TERMS)}")
    root = cache_folder() if root is None else Path(root).expanduser()
    wanted = _wanted(name, root)
    if not wanted:
        return root / name
    if os.environ.get("TSLIB_OFFLINE", "0") not in ("", "0"):
        raise DataUnavailableError(f"{name} is not in {root}, and TSLIB_OFFLINE is set")
    print(
        f"Downloading {name} to {root}\n  {TERMS[name]}\n"
        "  The owner has granted no right to pass it on, so do not publish the files.",
        file=sys.stderr,
    )
    pooch.get_logger().disabled = True  # It would print a line for each file.
    try:
        with requests.Session() as session, tqdm(wanted, desc=name, unit="file") as files:
            for scheme in ("http://", "https://"):
                session.mount(scheme, HTTPAdapter(max_retries=_RETRY))
            for file in files:
                _retrieve(session, file, root / file.path)
        # A run that was killed just as it wrote a file has left pooch's temporary name on it.
        for leftover in (root / name).rglob("tmp" + "[a-z0-9_]" * 8):
            leftover.unlink()
    except OSError as error:
        if absent := _wanted(name, root):  # Or else another process has finished the job.
            total = len(registry(name))
            raise DataUnavailableError(
                f"could not download {name}: {error}. "
                f"A rerun resumes: {total - len(absent)} of {total} files are already in {root}"
            ) from error
    finally:
        pooch.get_logger().disabled = False
    return root / name


def _wanted(name: str, root: Path) -> list[RemoteFile]:
    return [
        file
        for file in registry(name)
        if not (root / file.path).is_file() or pooch.file_hash(root / file.path) != file.sha256
    ]


def _retrieve(session: requests.Session, file: RemoteFile, target: Path) -> None:
    """Have pooch download to a temporary file, check its hash, and rename it."""
    downloader = partial(_get, session)
    try:
        pooch.retrieve(file.url, file.sha256, target.name, target.parent, downloader=downloader)
    except ValueError as error:
        raise DataIntegrityError(
            f"{file.url} arrived with the wrong SHA-256 hash and was discarded; "
            "a rerun resumes from this file, or set TSLIB_SOURCE=simulated to work without it"
        ) from error


def _get(session: requests.Session, url: str, temporary: str, _pooch: object) -> None:
    """Write what is at `url` to pooch's temporary file, or raise an OSError that says why not."""
    # pooch's empty file is private to its owner, and would stay if we were killed while waiting.
    os.remove(temporary)
    try:
        response = session.get(url, timeout=TIMEOUTS)
    except requests.ConnectionError as error:
        if "certificate" in str(error).lower():
            raise OSError(
                f"the certificate of {url} could not be verified. Check the computer's clock, "
                "or behind a proxy, set REQUESTS_CA_BUNDLE to the file of the proxy's certificate"
            ) from error
        raise OSError(f"no connection to {url}") from error
    except (ResponseError, ValueError) as error:  # A ValueError would pass for a wrong hash.
        raise OSError(error) from error
    response.raise_for_status()
    with open(temporary, "xb") as file:
        file.write(response.content)


class _Retry(Retry):
    """Left alone, `Retry` makes its first retry at once, but sleeps for hours if the host asks."""

    def get_retry_after(self, response: BaseHTTPResponse) -> float:
        try:
            asked = super().get_retry_after(response) or 0
        except InvalidHeader:
            asked = 0
        answer = f"the host answered {response.status} {response.reason}"
        if asked > LONGEST_PAUSE:
            raise ResponseError(f"{answer}, and asks for a pause of over {LONGEST_PAUSE} s")
        seconds = max(asked, self.get_backoff_time(), self.backoff_factor)
        tqdm.write(f"  Waiting {seconds:.0f} s to try again: {answer}", file=sys.stderr)
        return seconds


_RETRY = _Retry(
    total=4,
    connect=0,  # There is no network.
    read=1,  # The host hung up, or is silent.
    other=0,  # A certificate failure is one of these.
    status_forcelist=(429, 500, 502, 503, 504),
    backoff_factor=2,
    raise_on_status=False,
)
