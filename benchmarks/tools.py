"""Timing, repeating and printing."""

import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def take_turns(jobs: Sequence[Callable[[], Any]], rounds: int) -> tuple[list[float], list[Any]]:
    """Each job's median seconds and its result. Turns spread the machine's moods over all jobs alike."""
    seconds: list[list[float]] = [[] for _ in jobs]
    results = [None] * len(jobs)
    for _ in range(rounds):
        for i, job in enumerate(jobs):
            start = time.perf_counter()
            results[i] = job()
            seconds[i].append(time.perf_counter() - start)
    return [statistics.median(each) for each in seconds], results


def over_seeds(trial: Callable[[int], Any], count: int) -> list[Any]:
    """The trial for each seed from 0, on all cores."""
    with ProcessPoolExecutor() as pool:
        return list(pool.map(trial, range(count), chunksize=20))


def share(outcomes: Iterable[object]) -> str:
    """In per cent."""
    return f"{100 * statistics.fmean(map(bool, outcomes)):.1f}"


def holds(estimate: Any, truth: float) -> bool:
    """A missing interval holds nothing."""
    return estimate.low is not None and estimate.high is not None and estimate.low <= truth <= estimate.high
