"""Methods 5 and 6: the Fourier and Lomb-Scargle periodograms, in the authors' scalings."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from detection.series import Floats

PERIODS = 300
BAND_EDGES = (0, 0.15, 0.4, 1)  # as shares of the periods
NAMES = tuple(
    f"{spectrum}_{summary}"
    for spectrum in ("ft", "ls")
    for summary in ("max", "peak", "hhi", "hhi_share")
)

Band = tuple[slice, Floats, Floats | None]  # periods, and their waves, perhaps in a smaller basis


def measure(centred: Floats) -> dict[str, Floats]:
    spectrum = fourier(centred)
    found = (*_summarise(spectrum, _highest_peak(spectrum)), *_summarise(lomb_scargle(centred)))
    return dict(zip(NAMES, found, strict=True))


def fourier(centred: Floats) -> Floats:
    """abs(DFT) / (10 N), for 2 to N//2 - 1 cycles a window."""
    days = len(centred)
    return np.abs(np.fft.rfft(centred, axis=0)[2 : days // 2]) / (10 * days)


def periods(days: int, number: int = PERIODS) -> Floats:
    return np.linspace(2, max(2, days / 2), number)


def lomb_scargle(centred: Floats, number: int = PERIODS) -> Floats:
    """Unnormalised power / 1000, at each of `periods`.

    Counting days from the middle of the window makes the phase offset zero. The cosines then see
    only the series' even half and the sines its odd half, which halves the matrix products.
    """
    half = (len(centred) + 1) // 2
    early, late = centred[:half], centred[::-1][:half]
    cosines, sines = _bands(len(centred), number)
    power = _squares(cosines, early + late, number)
    power += _squares(sines, early - late, number)
    return power


def _squares(bands: list[Band], values: Floats, number: int) -> Floats:
    products = np.empty((number, values.shape[1]))
    for rows, waves, basis in bands:
        np.matmul(waves, values if basis is None else basis @ values, out=products[rows])
    return np.square(products, out=products)


@lru_cache(maxsize=8)
def _bands(days: int, number: int) -> list[list[Band]]:
    """Waves of long periods are so alike that a few make up all the others, but for rounding."""
    edges = pairwise(sorted({round(share * number) for share in BAND_EDGES}))
    parts = [slice(*edge) for edge in edges]
    return [[_band(rows, waves[rows]) for rows in parts] for waves in _waves(days, number)]


def _band(rows: slice, waves: Floats) -> Band:
    left, sizes, right = np.linalg.svd(waves, full_matrices=False)
    rank = np.count_nonzero(sizes > 1e-14 * sizes[0])
    if not 0 < rank * sum(waves.shape) < 0.8 * waves.size:
        return rows, waves, None
    return rows, left[:, :rank] * sizes[:rank], right[:rank]


def _waves(days: int, number: int) -> tuple[Floats, Floats]:
    angles = np.outer(2 * np.pi / periods(days, number), np.arange(days) - (days - 1) / 2)
    waves = []
    for wave in np.cos(angles), np.sin(angles):
        energy = (wave**2).sum(axis=1, keepdims=True)
        energy[energy < 1e-12] = np.inf  # at period 2 one term is 0/0: drop it
        half = (wave / np.sqrt(2000 * energy))[:, : (days + 1) // 2].copy()
        if days % 2:
            half[:, -1] /= 2  # the middle day is in both halves
        waves.append(half)
    return waves[0], waves[1]


def _summarise(spectrum: Floats, peak: Floats | None = None) -> Floats:
    """A row for each summary. With no `peak` given, neighbouring values must not tie."""
    squares = np.einsum("ij,ij->j", spectrum, spectrum)
    total = spectrum.sum(axis=0) ** 2
    top = spectrum.max(axis=0, initial=0)
    if peak is None:  # the largest value is the highest peak, unless it is at an end
        peak, at_end = top.copy(), np.flatnonzero(np.maximum(spectrum[0], spectrum[-1]) == top)
        peak[at_end] = _highest_peak(spectrum.take(at_end, axis=1))
    share = np.divide(squares, total, out=np.zeros_like(total), where=total > 0)
    return np.array([top, peak, squares, share])


def _highest_peak(spectrum: Floats) -> Floats:
    inner = spectrum[1:-1]
    return (inner * ((inner > spectrum[:-2]) & (inner > spectrum[2:]))).max(axis=0, initial=0)
