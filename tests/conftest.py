import os
import signal

# The workers already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A background job or `nohup` ignores these, and so would each program that a test stops by them.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
