"""Methods 5 and 6: the Fourier and Lomb-Scargle periodograms, in the authors' scalings."""

from functools import lru_cache

import numpy as np

from detection.series import Floats

PERIODS = 300
NAMES = tuple(
    f"{spectrum}_{summary}"
    for spectrum in ("ft", "ls")
    for summary in ("max", "peak", "hhi", "hhi_share")
)


def measure(centred: Floats) -> dict[str, Floats]:
    return _summarise("ft", fourier(centred)) | _summarise("ls", lomb_scargle(centred))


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
    cosines, sines = _waves(len(centred), number)
    half = cosines.shape[1]
    early, late = centred[:half], centred[::-1][:half]
    power, odd = cosines @ (early + late), sines @ (early - late)
    power *= power
    odd *= odd
    power += odd
    return power


@lru_cache(maxsize=8)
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


def _summarise(name: str, spectrum: Floats) -> dict[str, Floats]:
    squares = np.einsum("ij,ij->j", spectrum, spectrum)
    total = spectrum.sum(axis=0) ** 2
    inner = spectrum[1:-1]
    is_peak = (inner > spectrum[:-2]) & (inner > spectrum[2:])
    return {
        f"{name}_max": spectrum.max(axis=0, initial=0),
        f"{name}_peak": (inner * is_peak).max(axis=0, initial=0),
        f"{name}_hhi": squares,
        f"{name}_hhi_share": np.divide(squares, total, out=np.zeros_like(total), where=total > 0),
    }
