"""The command line of a sweep that counts the outcomes of each seed."""

import argparse
from collections import Counter


def sweep(run, description):
    """Calls run(seed, backend) for each seed, prints the counts, and says whether an outcome was a FAULT."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--count", type=int, default=200, help="of mixtures")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--backend", default="cpu")
    given = parser.parse_args()
    counts = sum((run(seed, given.backend) for seed in range(given.seed, given.seed + given.count)), Counter())
    for outcome, count in sorted(counts.items()):
        print(f"{count:8} {outcome}")
    return any(outcome.startswith("FAULT") for outcome in counts)
