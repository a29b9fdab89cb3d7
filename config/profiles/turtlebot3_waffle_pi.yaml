# ROBOTIS TurtleBot3 Waffle Pi: the Burger's driver, on a larger body.
# Its lag, braking and errors are estimates: they are the Burger's.
model: turtlebot3_burger
radius: 0.238  # from the axle's midpoint to the body's far corner
max_speed: 0.266  # the firmware's clamps
max_turn_rate: 1.854
wheel_separation: 0.287

length: 0.266
width: 0.266
height: 0.141
mass: 1.8
body_offset: -0.064
