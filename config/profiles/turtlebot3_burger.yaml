# ROBOTIS TurtleBot3 Burger. Sizes and speeds follow its URDF and OpenCR firmware.
radius: 0.124  # from the axle's midpoint to the body's far corner
max_speed: 0.211  # the firmware's clamps, a little under the rated 0.22 and 2.84
max_turn_rate: 2.635
max_wheel_speed: 0.267
wheel_separation: 0.160
resolution: 0.01

# Estimates, not measured on hardware. No acceleration is rated.
max_accel: 1.0
lag: 0.1
pose_delay: 0.02
pose_error: 0.005
tracking_error: 0.01
pose_drift: 0  # true in simulation only; set it when real odometry is the pose source

cmd_vel_type: twist_stamped
odom_rate: 20
odom_reliable: true
driver_timeout: none  # it keeps the last command for ever
distros:
  humble: {cmd_vel_type: twist}

length: 0.140
width: 0.140
height: 0.192
mass: 1.0
wheel_radius: 0.033
body_offset: -0.032
