import sys

from studies.cli.entry import start as main

if __name__ == "__main__":
    sys.exit(main())
