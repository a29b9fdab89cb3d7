"""Pictures and pages of a run."""

from pathlib import Path


def write_picture(folder: Path) -> Path:
    """Draw a run folder's paths by mode, and its distances against the limit, into `run.png`."""
    from dsa_ros.record.folder import PICTURE
    from dsa_ros.record.reader import read_run
    from dsa_ros.report.picture import draw_run

    draw_run(read_run(folder)).savefig(folder / PICTURE, dpi=130)
    return folder / PICTURE
