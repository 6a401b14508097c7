"""Price files in, windows out."""

from pricefiles.archive import Kept
from pricefiles.errors import PriceFileError
from pricefiles.importing import Import
from pricefiles.options import Options
from pricefiles.prose import appendix, report_text
from pricefiles.replication.reading import iter_windows, read_windows
from pricefiles.replication.writing import csv_bytes, json_bytes
from pricefiles.windows import Windows

__all__ = [
    "Import",
    "Kept",
    "Options",
    "PriceFileError",
    "Windows",
    "appendix",
    "csv_bytes",
    "iter_windows",
    "json_bytes",
    "read_windows",
    "report_text",
]
