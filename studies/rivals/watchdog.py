"""A small program that ends an R process if the Python process that started it dies, even by SIGKILL.

It is run as `python watchdog.py PID FOLDER`, and waits until its input closes. R cannot watch for that itself, since it
may be in the middle of a long computation.
"""

import os
import sys


def end_process_tree(pid: int) -> None:
    """Kill a process that leads its own process group, together with the processes that it has started."""
    # The imports wait until they are needed, because a watchdog is started with every R process.
    import signal
    import subprocess
    from contextlib import suppress

    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True)
    else:
        with suppress(OSError):  # they have ended already
            os.killpg(pid, signal.SIGKILL)


def _watch(pid: int, folder: str) -> None:
    """Wait until the input closes, then end the R process and remove its temporary folder."""
    os.read(0, 1)
    end_process_tree(pid)

    import shutil

    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _watch(int(sys.argv[1]), sys.argv[2])
