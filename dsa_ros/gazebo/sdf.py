"""The few pieces of SDFormat that a world is made of."""

import re
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from dsa_ros.gazebo.releases import Release

Value = str | bool | float | Sequence[float]
Colour = tuple[float, float, float]


class Shape(NamedTuple):
    kind: str
    sizes: dict[str, Value]


def box(length: float, width: float, height: float) -> Shape:
    return Shape("box", {"size": (length, width, height)})


def cylinder(radius: float, length: float) -> Shape:
    return Shape("cylinder", {"radius": radius, "length": length})


def sphere(radius: float) -> Shape:
    return Shape("sphere", {"radius": radius})


def pose(point: complex, z: float = 0.0, *, roll: float = 0.0, yaw: float = 0.0) -> Value:
    return point.real, point.imag, z, roll, 0.0, yaw


def add(parent: Element, path: str, name: str = "", /, **children: Value) -> Element:
    """Append the nested elements of `path`, and give the last a name and children with values."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    if name:
        parent.set("name", name)
    for tag, value in children.items():
        SubElement(parent, tag).text = _text(value)
    return parent


def add_collision(link: Element, name: str, shape: Shape, at: Value) -> Element:
    collision = add(link, "collision", f"{name}_collision", pose=at)
    add(collision, f"geometry/{shape.kind}", **shape.sizes)
    return collision


def add_visual(link: Element, name: str, shape: Shape, at: Value, colour: Colour) -> None:
    visual = add(link, "visual", name, pose=at)
    add(visual, f"geometry/{shape.kind}", **shape.sizes)
    add(visual, "material", ambient=(*colour, 1), diffuse=(*colour, 1))


def add_solid(link: Element, name: str, shape: Shape, at: Value, colour: Colour) -> Element:
    """Something that is both seen and hit. Returns its collision."""
    add_visual(link, name, shape, at, colour)
    return add_collision(link, name, shape, at)


def set_friction(collision: Element, coefficient: float) -> None:
    add(collision, "surface/friction/ode", mu=coefficient, mu2=coefficient)


def add_system(parent: Element, release: Release, system: str, **parameters: Value) -> None:
    """Load one of Gazebo's own plugins: `DiffDrive` lives in `gz-sim-diff-drive-system`."""
    plugin = add(parent, "plugin", f"{release.namespace}::systems::{system}", **parameters)
    words = re.sub("([A-Z])", r"-\1", system).lower()
    plugin.set("filename", f"{release.library_prefix}{words}-system")


def _text(value: Value) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Sequence):
        return " ".join(map(_text, value))
    return f"{value:.12g}"
