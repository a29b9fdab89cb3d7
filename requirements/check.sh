#!/bin/sh
# Usage: check.sh PYTHON
# Names everything that `make setup` would miss, before it downloads anything.
python=$1

fail() {
  echo "error: $*" >&2
  exit 2
}

command -v "$python" >/dev/null ||
  fail "$python is missing. On Debian or Ubuntu: sudo apt install python3 python3-venv python3-dev"

"$python" -c 'import sys; sys.exit(not (3, 10) <= sys.version_info[:2] <= (3, 13))' ||
  fail "the ROS 2 wheels need Python 3.10 to 3.13, not $("$python" -V 2>&1)." \
    "Choose another: make setup PYTHON=python3.12"

[ "$(uname -sm)" = "Linux x86_64" ] ||
  fail "the ROS 2 wheels need x86-64 Linux, not $(uname -sm). Use colcon: see docs/install.md"

"$python" -c 'import ensurepip' 2>/dev/null ||
  fail "Python cannot make a virtual environment. On Debian or Ubuntu: sudo apt install python3-venv"

exec "$python" -m dsa_ros.interfaces --check-tools
