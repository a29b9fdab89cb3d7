# The path that the advanced controller follows, for the decision module. Python takes many times
# as long to read it as a nav_msgs/Path, which a tick cannot spare.
float32[] points  # x and y of each, in the shared frame; empty if it has none
