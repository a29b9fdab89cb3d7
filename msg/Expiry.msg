# From the mux to the watchdog, after each output.
float64 expires  # when that output runs out, on the robot's clock
float64 vx       # the robot's last known velocity, in the shared frame
float64 vy
