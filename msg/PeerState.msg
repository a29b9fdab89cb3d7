# A state for a robot that is near, on its `peer_states`, or on /dsa/peer_states until that is found.
State state
Leases lease            # the sender's newest
float64 growth          # m/s at which its promise grows
uint32 placement        # counts the times that it found itself outside its promise
uint32[] echoed_leases  # for each of the state's echoes, the newest lease that it knows of that robot
