"""How long maps take to load: python -m benchmarks.map_load MAP.yaml..."""

import argparse
import statistics
import subprocess
import sys
from pathlib import Path

from dsa_ros.errors import InputError
from dsa_ros.scenario.entry import Entry
from dsa_ros.scenario.map_file import read_map

# In a new process each time, since a user waits for the import of NumPy and Pillow too.
TIMED = """
import pathlib, sys, time
from dsa_ros.scenario.entry import Entry
began = time.perf_counter()
from dsa_ros.scenario.map_file import read_map
read_map(Entry(sys.argv[1]), pathlib.Path())
print(time.perf_counter() - began)
"""


def load_time(path: str) -> float:
    return float(subprocess.check_output([sys.executable, "-c", TIMED, path]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", nargs="+", help="map_server YAML files")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    print(f"{'map':<28}{'cells':>12}{'floor':>12}{'median':>10}")
    for path in args.maps:
        try:
            floor = read_map(Entry(path), Path())
        except InputError as error:
            parser.error(str(error))
        seconds = statistics.median(load_time(path) for _ in range(args.repeats))
        cells = floor.blocked
        print(f"{floor.name:<28}{len(cells):>12,}{cells.count(0):>12,}{seconds:>8.2f} s")


if __name__ == "__main__":
    main()
