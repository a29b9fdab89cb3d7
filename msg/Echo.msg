# "I hold the state that `session` stamped `stamp`, and had it by the time my clock read `heard`."
uint64 session
float64 stamp
float64 heard
