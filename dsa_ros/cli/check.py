"""Validate a scenario, and explain in metres the margins that the guarantee needs."""

import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", help="a YAML file, or the name of a shipped scenario")


def run(args: argparse.Namespace) -> int:
    from dsa_ros.controllers.loading import require_controllers
    from dsa_ros.margins.explain import explain
    from dsa_ros.record.summary import subject
    from dsa_ros.scenario import is_microgrid, load_scenario

    if is_microgrid(args.scenario):
        from dsa_ros.microgrid.command import check

        return check(args)
    scenario = load_scenario(args.scenario)
    require_controllers(scenario.robots)
    print(f"Valid ({subject(scenario)})", *explain(scenario), sep="\n\n")
    return 0
