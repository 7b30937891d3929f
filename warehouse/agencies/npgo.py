"""The North Pacific Gyre Oscillation index, from its authors' site. It is a plain table of numbers."""

from warehouse.reading.toolkit import Service

SERVICES = {"npgo": Service("environment", "https://www.o3d.org", "/npgo/data/NPGO.txt")}
