"""Storing one label and getting the next window, over loopback, as the study grows."""

import argparse
import statistics
import time
from collections.abc import Callable
from contextlib import ExitStack

from benchmarks.installation import Client, Installation, add_database_options, servers
from benchmarks.measure import show

SMALL, LARGE, AHEAD = 3500, 353_086, 20_000
STUDY, GOLD = "market", 100
WARM_UP, COUNTED = 30, 50
EMPTY = "empty request"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_database_options(parser)
    parser.add_argument("--pairs", type=int, default=300)
    options = parser.parse_args()
    for name, server in servers(options).items():
        columns = ["case", "median ms", "p99 ms", "× empty", f"× {SMALL:,}", "queries", "at most"]
        show(name, columns, measure(server, options.pairs))


def measure(server: str, pairs: int) -> list[list[object]]:
    with ExitStack() as stack:
        small, large = (stack.enter_context(Installation(server)) for _ in range(2))
        small.call("create", STUDY, SMALL, GOLD)
        large.call("create", STUDY, LARGE, GOLD)
        sites = {
            f"{SMALL:,} windows": small,
            f"{LARGE:,} windows": large,
            f"{LARGE:,} windows, {AHEAD:,} labels ahead": large,
        }
        raters = {
            case: (site, site.call("sign_in", STUDY, f"ra{number}"))
            for number, (case, site) in enumerate(sites.items(), start=1)
        }
        large.call("get_ahead", "ra3", AHEAD)
        for site in small, large:
            site.call("settle")
            site.serve()

        clients = {case: Client(site.port, headers) for case, (site, headers) in raters.items()}
        work = {EMPTY: _empty(next(iter(clients.values())))}
        times = _interleaved(work | {case: _pair(c) for case, c in clients.items()}, pairs)
        medians = {case: statistics.median(taken) for case, taken in times.items()}
        empty, baseline = list(medians.values())[:2]
        rows = []
        for case, median in medians.items():
            row = [case, median, statistics.quantiles(times[case], n=100)[-1], median / empty]
            if case in raters:
                site, headers = raters[case]
                queries = site.call("queries_a_pair", STUDY, headers, COUNTED)
                row += [median / baseline, statistics.mean(queries), max(queries)]
            rows.append(row)
        return rows


def _empty(client: Client) -> Callable[[], None]:
    def ask() -> None:
        # The session is checked, and then the method is refused with no further work.
        assert client.ask("GET", "assignments/1/")[0].status == 405

    return ask


def _pair(client: Client) -> Callable[[], None]:
    turn = client.next(STUDY)[1]

    def label_and_go_on() -> None:
        nonlocal turn
        assert client.answer(turn).status == 200
        turn = client.next(STUDY)[1]

    return label_and_go_on


def _interleaved(work: dict[str, Callable[[], None]], count: int) -> dict[str, list[float]]:
    """Milliseconds for each case, taken in turn so that noise falls on all alike."""
    times: dict[str, list[float]] = {case: [] for case in work}
    for _ in range(WARM_UP + count):
        for case, step in work.items():
            start = time.perf_counter()
            step()
            times[case].append(1000 * (time.perf_counter() - start))
    return {case: taken[WARM_UP:] for case, taken in times.items()}


if __name__ == "__main__":
    main()
