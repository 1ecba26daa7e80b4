"""With this folder on PYTHONPATH, Python starts without what Windows lacks."""

import os
import signal
import sys

import numpy

for name in ("fork", "forkpty", "memfd_create", "sysconf", "sched_getaffinity"):
    vars(os).pop(name, None)
for name in ("setitimer", "alarm", "SIGALRM"):
    vars(signal).pop(name, None)
for name in ("resource", "dd.cudd"):
    sys.modules[name] = None
numpy.longdouble = numpy.float64
