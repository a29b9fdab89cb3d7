# All that one holder knows of emergency stops, latched on /dsa/emergency_stops. Holders merge by
# union, so the order of messages does not matter, and a release cancels only the presses it names.
string holder      # a robot's name; empty for an operator
uint64[] presses   # a random number for each
string[] scopes    # for each press: a robot's name, or "*" for the whole fleet
uint64[] released  # presses
