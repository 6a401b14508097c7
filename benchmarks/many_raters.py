"""A team drains a pool at a label a second each, over loopback, while an LSTM trains."""

import argparse
import random
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from benchmarks.installation import Client, Installation, add_database_options, servers
from benchmarks.measure import show

RATERS = {"SQLite": 20, "PostgreSQL": 100}
STUDY, TRAINED = "market", "trained"
GOLD = 100
LONGEST_START = 180  # seconds
TENSORFLOW_START = 10


@dataclass
class Sitting:
    milliseconds: list[float] = field(default_factory=list)  # of each label-and-next pair
    errors: int = 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_database_options(parser)
    parser.add_argument("--seconds", type=int, default=20, help="the pool is sized to last as long")
    options = parser.parse_args()
    rows = [
        [name, *measure(server, RATERS[name], options.seconds)]
        for name, server in servers(options).items()
    ]
    columns = ["database", "RAs", "labels", "a second", "p50 ms", "p99 ms", "LSTM trained"]
    show("Label and next", [*columns, "errors", "windows without 3 raters"], rows)
    sys.exit(any(row[-1] or row[-2] for row in rows))


def measure(server: str, raters: int, seconds: int) -> list[object]:
    with Installation(server) as site:
        site.call("create", STUDY, GOLD + raters * seconds // 3, GOLD)
        site.call("create", TRAINED, 3500, 0, True)
        names = [f"ra{number + 1}" for number in range(raters)]
        clients = [Client(site.port, site.call("sign_in", STUDY, name)) for name in names]
        site.call("train_lstms_endlessly", TRAINED)
        site.serve()
        deadline = time.monotonic() + LONGEST_START
        while not site.call("lstm_is_training", TRAINED) and time.monotonic() < deadline:
            time.sleep(1)
        time.sleep(TENSORFLOW_START)

        start = time.monotonic()
        with ThreadPoolExecutor(raters) as team:
            sittings = list(team.map(_label, clients, [start + 5 * seconds] * raters))
        lasted = time.monotonic() - start
        times = [taken for sitting in sittings for taken in sitting.milliseconds]
        found = site.call("windows_by_raters", STUDY)
        return [
            *(raters, len(times), len(times) / lasted),
            *(statistics.median(times), statistics.quantiles(times, n=100)[-1]),
            site.call("lstm_is_training", TRAINED),
            sum(sitting.errors for sitting in sittings),
            sum(found.values()) - found.get((3, 3), 0),
        ]


def _label(client: Client, deadline: float) -> Sitting:
    sitting, turn = Sitting(), None
    due = time.monotonic() + random.random()
    while time.monotonic() < deadline:
        time.sleep(max(0, due - time.monotonic()))
        start, due, labelling = time.monotonic(), due + 1, turn is not None
        if turn:
            sitting.errors += client.answer(turn).status != 200
        response, turn = client.next(STUDY)
        sitting.errors += response.status not in (200, 204)
        if labelling:
            sitting.milliseconds.append(1000 * (time.monotonic() - start))
        if response.getheader("Edgeworth-Reason") == "finished":
            break
    return sitting


if __name__ == "__main__":
    main()
