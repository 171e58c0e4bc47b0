"""Prints the tables of docs/papers.md, in which each cell is the paper's figure and then ours.

    uv run python scripts/papers.py LENA PEPPERS

The two images are the classic 512x512 ones. Colour is turned to grey.
"""

import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import cv2
import numpy as np
from desalt.filters import add_noise, denoise, mse, psnr
from desalt.filters.picture import Array

SEEDS = 0, 1, 2
FLAT = np.full((2000, 2000), 128, np.uint8)

JIANG_WIDTHS = 3, 5, 7, 9, 11
JIANG = {
    ("truncation", 0.25): "0.1641 0.1293 0.1179 0.1188 0.1269",
    ("truncation", 0.125): "0.0504 0.0247 0.0144 0.0098 0.0077",
    ("truncation", 0.0625): "0.0140 0.00377 0.00117 0.000423 0.000179",
    ("center-weighted", 0.25): "0.1641 0.2051 0.2373 0.2482 0.2499",
    ("center-weighted", 0.125): "0.0504 0.0560 0.0730 0.0930 0.1095",
    ("center-weighted", 0.0625): "0.0140 0.0107 0.0118 0.0150 0.0201",
    ("multistage", 0.25): "0.1641 0.0700 0.0279 0.0111 0.0043",
    ("multistage", 0.125): "0.0504 0.0104 0.0021 0.0004 0.0001",
    ("multistage", 0.0625): "0.0140 0.00139 0.000142 0.0000151 0.00000165",
}

# A row is the paper's name for a filter, ours, its parameters, and the figures as printed.
Row = tuple[str, str, dict[str, Any], str]

ROUNDS = {"iterations": range(1, 11)}  # the best of them counts
KITAURA_1: list[Row] = [
    ("Degraded", "none", {}, "1845 5564 9226"),
    ("PAV", "peak-valley", ROUNDS, "27.50 174.8 1164"),
    ("Median", "median", {}, "27.43 266.8 1869"),
    ("PSM", "psm", {}, "18.18 35.39 65.43"),
    ("Proposed", "directional-peak-valley", ROUNDS, "20.77 32.56 53.05"),
]
KITAURA_2: list[Row] = [
    ("Degraded", "none", {}, "1890 5696 9513"),
    ("PAV", "peak-valley", ROUNDS, "27.02 163.5 1167"),
    ("Median", "median", {}, "13.26 51.2 150.9"),
    ("PSM", "psm", {}, "19.22 39.25 81.98"),
    ("Proposed", "directional-peak-valley", ROUNDS, "27.02 35.63 61.85"),
]
MEHTA_1: list[Row] = [
    ("NID", "laplacian", {}, "37.46 34.03 31.00 28.72 26.42 23.98 21.95 18.72 13.18"),
    ("DRID", "drid", {}, "39.11 36.22 33.92 32.15 29.94 27.53 24.07 17.84 11.33"),
    ("SFID", "sfid", {}, "41.66 37.55 33.97 30.50 26.46 22.61 18.43 14.53 10.38"),
    ("ATMBM", "atmbm", {}, "41.56 37.42 34.47 31.10 27.03 23.21 19.09 15.21 11.16"),
    ("DBA", "dba", {}, "41.67 37.49 35.40 34.04 32.31 30.47 28.34 26.10 23.72"),
    ("NAFSM", "nafsm", {}, "42.14 38.47 35.86 33.93 32.02 32.57 28.97 27.14 24.53"),
    ("MNDDR", "two-phase", {}, "42.5 38.5 36.2 35.01 32.7 32.1 29.9 28.52 26.46"),
    ("Proposed", "dammf", {}, "43.64 39.74 37.36 35.23 33.52 32.67 30.47 28.63 26.89"),
]
THESIS_SALT_PEPPER: list[Row] = [
    ("MF", "median", {"size": 3}, "33.74 27.28 21.75 14.12 9.6 6.54"),
    ("MF", "median", {"size": 5}, "31.44 30.67 29.11 20.32 12.88 7.29"),
    ("MF", "median", {"size": 7}, "29.41 28.99 28.49 25.91 16.54 8.09"),
    ("ATM", "alpha-trimmed", {"size": 3}, "31.99 27.72 23.06 15.97 11.31 8.45"),
    ("ATM", "alpha-trimmed", {"size": 5}, "29.11 27.61 25.96 20.68 14.57 10.92"),
    ("ATM", "alpha-trimmed", {"size": 7}, "29.2 28.88 28.46 27.11 18.92 8.62"),
    ("CWM", "center-weighted", {}, "34.49 30.11 24.01 15.55 10.03 6.69"),
    ("TSM", "tri-state", {}, "35.49 29.31 23.48 15.02 9.58 6.27"),
    ("AMF", "adaptive-median", {}, "33.76 29.51 24.65 16.37 10.87 6.92"),
    ("PSM", "psm", {}, "37.27 32.81 29.21 9.95 8.11 6.61"),
    ("SMF", "laplacian", {}, "29.24 27.51 25.94 21.12 13.38 7.36"),
    ("BDND", "bdnd", {}, "39.09 36.53 34.22 29.66 25.62 16.81"),
]
THESIS_RANDOM: list[Row] = [
    ("MF", "median", {}, "33.95 29.86 24.56 20.57 17.31 14.85"),
    ("ATM", "alpha-trimmed", {}, "33.66 30.02 25.81 22.22 18.86 16.15"),
    ("TSM", "tri-state", {}, "34.86 30.10 24.23 21.22 17.63 15.10"),
    ("PSM", "psm", {}, "34.93 31.55 28.13 24.19 20.89 17.36"),
    ("PWMAD", "pwmad", {}, "33.52 28.28 22.28 19.01 15.84 15.84"),
    ("AMAD", "amad", {}, "36.01 31.94 27.01 24.22 21.05 17.56"),
]
THESIS_THRESHOLDS: list[Row] = [
    ("IDPSM", "idpsm", {"threshold": threshold}, printed)
    for threshold, printed in {
        10: "30.63 29.03 28.07",
        20: "33.85 31.41 29.56",
        30: "37.02 33.31 30.41",
        40: "38.19 34.96 30.97",
        45: "38.24 35.12 31.62",
        50: "38.22 35.10 31.59",
        60: "37.02 34.74 30.79",
        70: "35.63 32.77 30.01",
    }.items()
]


def main(lena_path: str, peppers_path: str) -> None:
    # Common copies of Peppers have a dark first row and column, which would swamp the error.
    lena, peppers = read(lena_path), read(peppers_path)[1:, 1:]
    jiang()
    table("Kitaura, table 1", lena, KITAURA_1, (10, 30, 50), mse)
    table("Kitaura, table 2", peppers, KITAURA_2, (10, 30, 50), mse)
    table("Mehta, table 1", lena, MEHTA_1, range(10, 100, 10))
    table("Thesis, table 2.1: salt and pepper", lena, THESIS_SALT_PEPPER, (10, 20, 30, 50, 70, 90))
    table("Thesis, table 2.1: random", lena, THESIS_RANDOM, range(5, 35, 5), kind="random")
    table("The same, on salt alone", lena, THESIS_RANDOM[:2], range(5, 35, 5), salt=1)
    table("Thesis, table 3.2", lena, THESIS_THRESHOLDS, (20, 30, 40))
    unrefined = [(a, b, params | {"refine": False}, c) for a, b, params, c in THESIS_THRESHOLDS]
    table("The same, without the last step of detection", lena, unrefined, (20, 30, 40))


def read(path: str) -> Array:
    image = cv2.imread(path, cv2.IMREAD_GRAYSCALE)
    if image is None:
        sys.exit(f"cannot read {path} as an image")
    return image


def jiang() -> None:
    heading("Jiang, table 1", ["filter", "density", *(f"W = {width}" for width in JIANG_WIDTHS)])
    for (name, density), printed in JIANG.items():
        noisy, left = add_noise(FLAT, "salt-pepper", density, seed=0), []
        for width in JIANG_WIDTHS:
            settings: dict[str, dict[str, Any]] = {
                "truncation": {"recursive": False},
                "center-weighted": {"weight": width**2 - width + 1},
            }
            restored = denoise(noisy, name, size=width, **settings.get(name, {}))
            left.append(np.mean(restored[width:-width, width:-width] != 128))
        line([f"`{name}`", f"{density:g}", *paired(printed, left)])


def table(
    title: str,
    clean: Array,
    rows: Iterable[Row],
    percents: Sequence[int],
    measure: Callable[[Array, Array], float] = psnr,
    kind: str = "salt-pepper",
    salt: float = 0.5,
) -> None:
    def figure(name: str, params: dict[str, Any], percent: int) -> float:
        options = [{"iterations": count} for count in params.get("iterations", ())] or [params]
        noisy = [add_noise(clean, kind, percent / 100, seed=seed, salt=salt) for seed in SEEDS]
        best = min if measure is mse else max
        return best(
            float(np.mean([measure(clean, denoise(n, name, **o)) for n in noisy])) for o in options
        )

    heading(title, ["paper", "desalt", *(f"{percent}%" for percent in percents)])
    for theirs, name, params, printed in rows:
        fixed = ",".join(f"{k}={v}".lower() for k, v in params.items() if k != "iterations")
        figures = (figure(name, params, percent) for percent in percents)
        line([theirs, f"`{name}{':' if fixed else ''}{fixed}`", *paired(printed, figures)])


def paired(printed: str, figures: Iterable[float]) -> list[str]:
    """Ours has as many decimals as the paper's."""
    pairs = zip(printed.split(), figures, strict=True)
    return [f"{text} / **{ours:.{len(text.partition('.')[2])}f}**" for text, ours in pairs]


def heading(title: str, columns: Sequence[str]) -> None:
    print(f"\n## {title}\n")
    line(columns)
    line(["---"] * len(columns))


def line(cells: Iterable[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
