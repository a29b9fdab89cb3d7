# A state for a robot that is near, on its `peer_states`, or on /dsa/peer_states until that is found.
State state
Leases lease            # the sender's newest
float64 growth          # m/s at which its promise grows
uint32 placement        # counts the times that it found itself outside its promise
uint32[] echoed_leases  # for each of the state's echoes, the newest lease that it knows of that robot

# Its intent: where it means to be. The guarantee does not use it.
float32[] intent        # x and y of each point; empty if it shares none, and does not make way
float32 intent_step     # s between the points
float32 intent_age      # s from the first point until the state's stamp
float32 intent_room     # m round each point, for its body and its errors
