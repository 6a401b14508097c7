"""The data folder, EDGEWORTH_HOME. Nothing is made in it until it is needed."""

import functools
import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def make_home(home: Path) -> Path:
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    return home


@functools.cache
def secret_key(home: Path) -> str:
    path = make_home(home) / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=home) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            with suppress(FileExistsError):  # of two processes starting together, one wins
                os.link(draft.name, path)
    return path.read_text().strip()
