"""The plain rclpy nodes, on the default executor, that benchmarks.nodes compares with."""

import sys

import rclpy
from dsa_msgs.msg import State
from geometry_msgs.msg import AccelStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

LOSSY = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)


def relay(node: Node, source: str, kind: type, target: str, qos: QoSProfile | int = LOSSY) -> None:
    publisher = node.create_publisher(Twist, target, qos)
    node.create_subscription(kind, source, lambda _: publisher.publish(Twist()), LOSSY)


def outer(node: Node) -> None:
    """Where the decision module and the mux are."""
    relay(node, "/bare/odom", Odometry, "/bare/there")
    relay(node, "/bare/back", Twist, "/bare/cmd_vel", qos=1)


def inner(node: Node) -> None:
    """Where the advanced controller is."""
    relay(node, "/bare/there", Twist, "/bare/back")


def listener(node: Node) -> None:
    """Takes what robot r0 takes from outside, and publishes its three outputs at its rate."""
    node.create_subscription(State, "/dsa/states", lambda _: None, LOSSY)
    node.create_subscription(Odometry, "/r0/odom", lambda _: None, LOSSY)
    kinds = {"cmd_vel": Twist, "cmd_accel": AccelStamped, "state": State}
    outputs = [
        (node.create_publisher(kind, f"/bare/{name}", 1), kind) for name, kind in kinds.items()
    ]
    node.create_timer(0.05, lambda: [publisher.publish(kind()) for publisher, kind in outputs])


if __name__ == "__main__":
    arguments = ["bare", "--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)  # SIGTERM ends it
    bare = Node(sys.argv[1])
    {"outer": outer, "inner": inner, "listener": listener}[sys.argv[1]](bare)
    rclpy.spin(bare)
