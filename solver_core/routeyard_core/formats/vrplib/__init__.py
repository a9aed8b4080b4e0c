"""VRPLIB and TSPLIB instances, and their `.sol` solutions."""
