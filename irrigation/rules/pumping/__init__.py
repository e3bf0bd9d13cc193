"""A day's pumping, as the rules and the bill see it: the stations' setpoints, their power and the reservoirs' water."""
