"""The finished results of one job, in a folder of their own within a checkpoint directory.

Files are written once, under a name that nothing else has, and never changed. So several
processes, and several releases, can share a directory without a lock.
"""

import hashlib
import os
import warnings
from bisect import bisect_right
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.errors import InputError
from .budget import Budget
from .checkpoint_file import Damaged, Foreign, Piece, decode, encode

SUFFIX = ".batches"

# A file is written when the unsaved work reaches this share of the work so far, within bounds.
_SHARE_AT_RISK = 0.05
_LEAST_SECONDS, _MOST_SECONDS = 0.5, 60.0
_FILE_BYTES = 1 << 24


class _Stretch(NamedTuple):
    """Results ``start .. stop - 1`` are in the piece numbered ``place`` of a file."""

    start: int
    stop: int
    path: Path
    place: int


class Checkpoint:
    """It holds what was stored when it was opened. ``close`` saves the last of what is put."""

    def __init__(self, directory: str | os.PathLike[str], identity: bytes, budget: Budget) -> None:
        self._job = hashlib.sha256(identity).hexdigest()
        name = os.fsdecode(directory)
        if not name:
            raise InputError("checkpoint must be a directory's path, not an empty string")
        try:
            self._folder = Path(name).expanduser().absolute() / self._job[:32]
            self._folder.mkdir(parents=True, exist_ok=True)
            probe = self._folder / f"{os.urandom(8).hex()}.partial"
            probe.touch()
            probe.unlink()
            paths = sorted(path for path in self._folder.iterdir() if path.suffix == SUFFIX)
        except (OSError, ValueError, RuntimeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot use {name!r} as a checkpoint directory: {cause}") from None
        self._last_read: tuple[Path | None, list[Piece]] = None, []
        self._stretches = self._survey(paths, budget)
        self._starts = [stretch.start for stretch in self._stretches]
        self.held = sum(stretch.stop - stretch.start for stretch in self._stretches)
        self._unsaved: list[Piece] = []
        self._unsaved_bytes = 0
        self._opened = self._saved = monotonic()

    def _survey(self, paths: list[Path], budget: Budget) -> list[_Stretch]:
        """Sorted and disjoint. Pieces overlap after runs side by side, or of other lengths."""
        found = []
        for path in paths:
            budget.check()
            found += [_Stretch(x.start, x.stop, path, i) for i, x in enumerate(self._read(path))]
        stretches, reached = [], 0
        for stretch in sorted(found):
            if stretch.stop > reached:
                stretches.append(stretch._replace(start=max(stretch.start, reached)))
                reached = stretch.stop
        return stretches

    def _read(self, path: Path) -> list[Piece]:
        """The pieces of a sound file, and none of any other. One file is in memory at a time."""
        if path != self._last_read[0]:
            pieces, fault = [], None
            try:
                pieces = decode(self._job, path.read_bytes())
            except Damaged as error:
                fault = f"it is damaged ({error})"
                with suppress(OSError):  # set it aside, so that this is said once
                    path.replace(path.with_suffix(".damaged"))
            except Foreign as error:
                fault = str(error)
            except OSError as error:
                fault = f"it cannot be read ({error.strerror})"
            if fault:
                message = f"the checkpoint file {path} is not used: {fault}"
                warnings.warn(f"{message}; its work is computed again", stacklevel=2)
            self._last_read = path, pieces
        return self._last_read[1]

    def _cover(self, span: range) -> list[_Stretch]:
        """The stretches that make up ``span``, or none if there is a gap."""
        first = last = bisect_right(self._starts, span.start) - 1
        reached = span.start
        while reached < span.stop:
            if not 0 <= last < len(self._starts):
                return []
            if not self._starts[last] <= reached < self._stretches[last].stop:
                return []
            reached, last = self._stretches[last].stop, last + 1
        return self._stretches[first:last]

    def holds(self, span: range) -> bool:
        return bool(self._cover(span))

    def get(self, span: range) -> NDArray[Any] | None:
        """The results of a span that is held, or ``None`` if a file has gone bad since."""
        parts = []
        for start, stop, path, place in self._cover(span):
            if place >= len(pieces := self._read(path)):
                return None
            first, end, values = pieces[place]
            low, high = max(start, span.start) - first, min(stop, span.stop) - first
            parts.append(values if high - low == end - first else values[..., low:high])
        whole = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
        return whole.astype(whole.dtype.newbyteorder("="))

    def put(self, span: range, values: NDArray[Any]) -> None:
        self._unsaved.append(Piece(span.start, span.stop, values.copy()))
        self._unsaved_bytes += values.nbytes
        now = monotonic()
        interval = min(max(_SHARE_AT_RISK * (now - self._opened), _LEAST_SECONDS), _MOST_SECONDS)
        if now - self._saved >= interval or self._unsaved_bytes >= _FILE_BYTES:
            self._save()

    def close(self) -> None:
        if self._unsaved:
            self._save()

    def _save(self) -> None:
        pieces, self._unsaved, self._unsaved_bytes = self._unsaved, [], 0
        partial = self._folder / f"{pieces[0].start:012d}-{os.urandom(8).hex()}.partial"
        try:
            with partial.open("xb") as file:
                file.write(encode(self._job, pieces))
                # A moment's work is not worth a wait for the disk. If a power cut spoils such
                # a file, its checksum tells.
                if monotonic() - self._saved >= _LEAST_SECONDS:
                    file.flush()
                    os.fsync(file.fileno())
            partial.replace(partial.with_suffix(SUFFIX))
        except OSError as error:  # a full disk should not cost the result too
            warnings.warn(
                f"cannot write to the checkpoint folder {self._folder} ({error.strerror}); "
                "the work goes on, and this part of it is not saved",
                stacklevel=2,
            )
            with suppress(OSError):
                partial.unlink()
        self._saved = monotonic()
