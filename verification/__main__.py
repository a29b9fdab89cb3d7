"""Runs every check of the lease protocol, in one process. Exits with 1 if any fails.

python -m verification [model] [twins] [code] [--trials N] [--seed N]
"""

import argparse
import sys
from collections.abc import Iterator

from verification import adversary, spin
from verification.checks import SEARCHES
from verification.replay import TRAILS, stage, stored_trail
from verification.twins import TWINS, without
from verification.world import COLLISION, World

Results = Iterator[tuple[bool, str]]
FLEETS = ((3, False), (3, True), (4, False), (5, False))  # robots, and whether one of them joins


def model(_: argparse.Namespace) -> Results:
    """With every rule, the model never collides."""
    for name, bounds in SEARCHES.items():
        found = spin.search(bounds)
        yield not found.trail, f"{name}: {found.states:,} states\n{found.trail}".strip()


def twins(_: argparse.Namespace) -> Results:
    """Without any one rule it does, and so does the real code, by the same events."""
    for rule, twin in TWINS.items():
        if twin.bounds is not None:
            if not (trail := spin.search(twin.bounds, rule, staged=True, optimise=1).trail):
                yield False, f"{rule}: the model does not collide without it"
                continue
            (TRAILS / f"{rule}.txt").write_text(trail)
        setting, events = stage(stored_trail(rule))
        with without(rule):
            collides = COLLISION in World(setting).run(events)
        faults = World(setting).run(events)
        yield collides, f"{rule}: the code without it {'collides' if collides else 'is safe'}"
        yield not faults, f"{rule}: the code with it {'fails' if faults else 'is safe'}"


def code(options: argparse.Namespace) -> Results:
    """The adversary finds nothing in the real code, and finds each rule that is taken out."""
    seed, trials = options.seed, options.trials
    for robots, join in FLEETS:
        found = adversary.guided(seed, trials, robots, join)
        yield not found, f"{robots} robots{', one joining' * join}: {found or 'nothing found'}"
    for rule in TWINS:
        setting, script = stage(stored_trail(rule))
        found = adversary.varied(seed, trials // len(TWINS), setting, script)
        yield not found, f"variations on the attack on {rule}: {found or 'nothing found'}"
        with without(rule):
            varied = adversary.varied(seed, trials, setting, script)
            unaided = adversary.guided(seed, trials, len(setting.homes), bool(setting.joiners))
        trial = [f"in trial {one.trial + 1}" if one else "never" for one in (varied, unaided)]
        yield bool(varied), f"without {rule}: caught {trial[0]} by variation, {trial[1]} unaided"


def main() -> int:
    parts = {part.__name__: part for part in (model, twins, code)}
    parser = argparse.ArgumentParser(prog="python -m verification", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--trials", type=int, default=2000, help="for each search of the code")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    chosen = options.parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if options.trials < len(TWINS):
        parser.error(f"--trials has to be at least {len(TWINS)}, to try each attack once")
    if set(chosen) - {"code"} and (missing := spin.missing_tools()):
        parser.error(f"the model needs: apt-get install {' '.join(missing)}")
    failed = False
    for part in chosen:
        for passed, line in parts[part](options):
            print("ok    " if passed else "FAILED", line, flush=True)
            failed |= not passed
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
