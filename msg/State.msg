# What a robot tells the fleet on every tick, on /dsa/states. Metres and seconds, in the shared frame.
string name
uint64 session          # random, and new each time its software starts
uint64 terms            # a digest of everything in its scenario that safety depends on
float64 stamp           # on its own clock, which need not agree with any other
float64 promise_x       # the disc that holds its claims, and grows at a known rate
float64 promise_y
float64 promise_radius
float64 course_vx       # for its first course_time seconds the disc trades growth for this drift
float64 course_vy
float64 course_time
bool parked             # its promise does not grow
bool signed_off         # parked, and this session will never move again
bool waiting            # it lacks an echo, so everyone is to send one
uint32 emergency_stops  # how many it has ever heard of; whoever knows of fewer stands still
Echo[] echoes

# For controllers and displays. The guarantee does not use these.
float64 x
float64 y
float32 vx
float32 vy
float32 lane_x          # where it is headed
float32 lane_y
float32 spare           # of the promise's radius, what it gives up when others come near
uint32 rank             # the lower of two ranks has right of way
bool asking             # it is stuck, and asks for the way to its lane to be cleared
