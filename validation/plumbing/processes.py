"""Measuring code in a process of its own. Unix only."""

import json
import os
import subprocess
import sys
import time

from .bench import ROOT

# On Linux, getrusage would also count the memory of the parent.
_PEAK = """
def peak():
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line) / 2**10
"""


def in_new_process(code: str, figures: str = "", **environment: str) -> list[float]:
    """The wall time of the process, its peak memory in MB, and the figures."""
    head = "import json, os, resource, signal, sys, threading, time, pyomo.environ as pyo, pyomo_vns as vns"
    command = [sys.executable, "-c", f"{head}{_PEAK}{code}\nprint(json.dumps([peak(), {figures}]))"]
    began = time.perf_counter()
    printed = subprocess.check_output(command, env=os.environ | environment, cwd=ROOT)
    return [time.perf_counter() - began, *json.loads(printed)]
