# An operator's word, on /dsa/retire, that a silent robot need not be waited for.
string name
bool removed  # it has left the floor; if not, its centre stands inside this disc:
float64 x
float64 y
float64 radius
