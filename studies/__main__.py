import sys

from studies.cli.entry import start

if __name__ == "__main__":
    sys.exit(start())
