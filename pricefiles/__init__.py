"""Price files in, windows out."""

from pricefiles.errors import PriceFileError
from pricefiles.replication.reading import read_windows
from pricefiles.replication.writing import csv_bytes, json_bytes
from pricefiles.windows import Windows

__all__ = ["PriceFileError", "Windows", "csv_bytes", "json_bytes", "read_windows"]
