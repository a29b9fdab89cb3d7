"""The ROS 2 nodes: thin shells round `dsa_ros.robot`, and the tools that talk to them."""
