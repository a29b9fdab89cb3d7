# An operator's word, on a robot's `place`, for where it stands in the shared frame.
uint64 order  # random; the robot obeys each order once, however often it is sent
float64 x
float64 y
float64 yaw
