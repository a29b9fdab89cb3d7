"""Find and prove a microgrid's barriers by sum-of-squares programming (needs cvxpy).

The result goes beside the scenario, as NAME.certificates.json, where `dsa sim` looks for it.
"""

import argparse
from pathlib import Path

from dsa_ros.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", help="a microgrid's YAML file, or the shipped name microgrid")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write to this file instead")
    parser.add_argument("--force", action="store_true", help="replace an existing file")


def run(args: argparse.Namespace) -> int:
    from dsa_ros.microgrid.certificate import certificate_path, write_certificates
    from dsa_ros.microgrid.command import describe_certificates
    from dsa_ros.microgrid.load import load_microgrid
    from dsa_ros.microgrid.synthesis import synthesize

    microgrid = load_microgrid(args.scenario)
    path = args.out or certificate_path(microgrid)
    if path.exists() and not args.force:
        raise InputError(f"{path} exists; replace it with --force, or choose a file with --out")
    certificates = synthesize(microgrid)
    write_certificates(path, microgrid.grid.names, certificates)
    print(describe_certificates(microgrid, [certificate.barrier for certificate in certificates]))
    print(f"Wrote {path}")
    return 0
