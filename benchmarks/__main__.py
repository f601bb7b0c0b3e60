import sys
import tempfile
from pathlib import Path

from benchmarks import by_hand, hard_images, matching, models, optical, station, tables, years

SUITES = {
    "start": matching.start,
    "matching": matching.scale,
    "widths": matching.widths,
    "tables": tables.reading,
    "images": optical.accuracy,
    "hard": hard_images.suite,
    "batch": optical.batch,
    "station": station.saving,
    "records": station.at_scale,
    "years": years.suite,
    "models": models.limits,
    "hand": by_hand.coverage,
}

names, missed = sys.argv[1:] or list(SUITES), False
if unknown := set(names) - SUITES.keys():
    sys.exit(f"unknown: {', '.join(unknown)}. Choose from {', '.join(SUITES)}.")
for name in names:
    with tempfile.TemporaryDirectory() as folder:
        for what, figure, met in SUITES[name](Path(folder)):
            missed |= met is False
            print(
                f"{name:9}{what:75}{figure}  {({True: 'met', False: 'MISSED', None: ''})[met]}",
                flush=True,
            )
sys.exit(missed)
