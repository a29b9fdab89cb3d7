"""One robot's software, free of ROS. The nodes and `dsa sim` both run exactly this."""
