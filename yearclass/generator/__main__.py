"""Writes the simulated lake of the sample data: python -m yearclass.generator FOLDER."""

import sys
from pathlib import Path

from yearclass.generator.population import Lake
from yearclass.generator.study import SAMPLE_SEED, write

write(Path(sys.argv[1]), Lake(), SAMPLE_SEED)
