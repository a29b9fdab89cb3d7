"""Subscriptions that are polled, for whoever needs to know when each message was sent."""

import time
from collections.abc import Iterator
from typing import Any

from rclpy.node import Node

from dsa_ros.nodes import topics

LONGEST_TRANSIT = 1.0  # s; a command that seems older comes from a machine with another clock


class Inbox:
    """Its node must not be in an executor. A callback would not do: Humble gives it no time."""

    def __init__(self, node: Node, topic: topics.Topic) -> None:
        self._subscription = node.create_subscription(
            topic.type, topic.name, lambda _: None, topic.qos
        )
        self._node = node

    @property
    def publishers(self) -> int:
        return int(self._node.count_publishers(self._subscription.topic_name))

    def take(self) -> Iterator[tuple[Any, float]]:
        """Each message that has come, and its age."""
        handle, kind = self._subscription.handle, self._subscription.msg_type
        with handle:
            while taken := handle.take_message(kind, False):
                age = time.time() - taken[1]["source_timestamp"] / 1e9
                yield taken[0], age if 0 < age < LONGEST_TRANSIT else 0.0

    def close(self) -> None:
        self._node.destroy_subscription(self._subscription)
