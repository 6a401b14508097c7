"""One file that holds a whole site: every table and every stored file."""

from edgeworth.backup.restoring import restore
from edgeworth.backup.writing import write

__all__ = ["restore", "write"]
