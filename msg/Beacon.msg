# All that a robot knows of the fleet's leases and votes, on /dsa/beacons about three times a second.
# Listeners keep the newest of each lease and vote, so beacons may come late, twice or in any order.
string name
uint32 session
uint32 serial           # counts this session's beacons
uint64 terms            # a digest of the scenario's keys that the whole fleet has to share
uint64 file             # a digest of those and of every robot's keys, as in State.terms
uint32 emergency_stops  # how many it has ever heard of; whoever knows of fewer stands still
bool urgent             # it cannot start until it is answered, so everyone is to answer at once

Leases leases           # the newest that it knows of each robot, its own among them

bool established        # a lease has been granted with these votes
uint32 founders         # robots among which the votes were first dealt
uint64 charter          # a digest of their names
uint16[] vote_holders   # for each vote: who holds it, as an index into the names of the leases,
uint32[] vote_moves     # and how often it has been handed on in its era, or 0 if it is not yet valid
uint16[] vote_eras      # for each vote that was ever declared lost, a row of: its index, era, heir
