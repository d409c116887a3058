# Everything in the main process.
backend: serial
