# Worker processes on this machine.
backend: loky
