# The type of /tf and /tf_static. It is built only for a ROS that has no tf2_msgs, such as PyPI's.
geometry_msgs/TransformStamped[] transforms
