"""Saying how two robots' scenarios differ, when the digests in their states do."""

from collections.abc import Mapping

from dsa_msgs import msg
from rclpy.node import Node

from dsa_ros.nodes import topics
from dsa_ros.nodes.loop import Loop

SHOWN = 4  # differences


class TermsExchange:
    """Terms run to kilobytes, so a robot sends its own only once it has met a disagreement."""

    def __init__(self, loop: Loop, node: Node, name: str, terms: Mapping[str, str]) -> None:
        self.differences: dict[str, str] = {}  # by the other robot
        self._name, self._terms = name, terms
        self._publisher = topics.TERMS.using(topics.latched(1)).publisher(node)
        self._sent = False
        loop.subscribe(node, topics.TERMS, self._on_terms)

    def offer(self) -> None:
        if not self._sent:
            self._sent = True
            keys, values = list(self._terms), list(self._terms.values())
            self._publisher.publish(msg.Terms(name=self._name, keys=keys, values=values))

    def _on_terms(self, message: msg.Terms) -> None:
        theirs = dict(zip(message.keys, message.values, strict=False))
        if found := describe_differences(self._terms, theirs, message.name):
            self.differences[message.name] = found
            self.offer()


def describe_differences(ours: Mapping[str, str], theirs: Mapping[str, str], other: str) -> str:
    keys = [key for key in {**ours, **theirs} if ours.get(key) != theirs.get(key)]
    parts = [
        f"{key} is {ours.get(key, 'absent')[:80]} here but {theirs.get(key, 'absent')[:80]} "
        f"on {other}"
        for key in keys[:SHOWN]
    ]
    return "; ".join(parts + [f"and {len(keys) - SHOWN} more"] * (len(keys) > SHOWN))
