"""Makes the maps' coastline from a TopoJSON file of land. See reports/charts/coastline.md."""

import json
import sys
from pathlib import Path

import numpy as np

from reports.charts.coastline import COASTLINE, STEPS_PER_DEGREE


def pack(topojson: Path) -> None:
    topology = json.loads(topojson.read_text(encoding="utf-8"))
    scale, origin = (topology["transform"][name] for name in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
    rings = []
    for land in topology["objects"]["land"]["geometries"]:
        for indices in (ring for polygon in land["arcs"] for ring in polygon):
            ring = np.vstack([arcs[i] if i >= 0 else arcs[~i][::-1] for i in indices])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            if ring[:, 1].max() > -60:
                rings.append(np.round(ring * STEPS_PER_DEGREE).astype(np.int32))
    steps = np.diff(np.vstack(rings), axis=0, prepend=0).T.astype(np.int32, order="C")
    np.savez_compressed(COASTLINE, steps=steps, starts=np.cumsum([0, *map(len, rings[:-1])]))


if __name__ == "__main__":
    pack(Path(sys.argv[1]))
