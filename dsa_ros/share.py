"""Where the package's data files are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def share_dir() -> Path:
    """The folder that holds `config/` and `launch/`.

    It is found from this file, not from the ament index, so it needs no ROS and always belongs to
    the code that is running. Editable and symlink installs resolve to the checkout; pip and colcon
    both put the data in `share/dsa_ros` of the prefix that the code is in.
    """
    if (_PACKAGE.parent / "package.xml").is_file():
        return _PACKAGE.parent
    for prefix in _PACKAGE.parents:
        if (prefix / "share/dsa_ros/package.xml").is_file():
            return prefix / "share/dsa_ros"
    raise FileNotFoundError(f"no share/dsa_ros in any folder above {_PACKAGE}: reinstall dsa_ros")
