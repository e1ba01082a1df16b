"""The benchmark of reading a hydraulic result."""

import subprocess
import sys
from pathlib import Path


def streaming():
    """A 5 GB SELAFIN file against reading its bytes; from the page cache, 0.5 is the mark."""
    script = Path(__file__).parents[1] / "selafin_streaming.py"
    return subprocess.check_output([sys.executable, script], text=True).splitlines()
