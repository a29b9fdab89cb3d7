# The checked command, from the decision module to a mux in another process.
float64 tick  # when its tick began, on the robot's clock
bool stop
float64 ax    # in the shared frame
float64 ay
float64 speed
float64 turn
float64 vx    # the robot's last known velocity, in the shared frame
float64 vy
