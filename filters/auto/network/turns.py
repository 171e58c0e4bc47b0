"""Lets one thread at a time do the many small steps round a network.

Each such step hands Python's lock over, and two threads that do so in turn are slower than one.
While one has its turn, the others are inside the network.
"""

from threading import Lock

TURN = Lock()
