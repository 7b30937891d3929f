"""1,000 nights of a simulated office, each checked against a plain model of the rules."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from benchmarks.measure import scratch
from tests.simulations.office import Office

SEEDS, NIGHTS = range(100, 110), 100


def play(seed: int) -> Counter[str]:
    """Return the tally of one office. A figure that is lost, doubled or changed unrecorded raises."""
    with scratch() as folder:
        office = Office(folder, seed)
        for _ in range(NIGHTS):
            office.play_night()
    return office.tally


def main() -> None:
    with ProcessPoolExecutor(2) as pool:
        tally = sum(pool.map(play, SEEDS), Counter[str]())
    print(", ".join(f"{name} {count:,}" for name, count in sorted(tally.items())))


if __name__ == "__main__":
    main()
