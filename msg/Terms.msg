# What safety depends on in a robot's scenario. Latched on /dsa/terms once it meets a disagreement.
string name
string[] keys
string[] values
