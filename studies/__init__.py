"""Studies, reports and the commands for users' own curves.

The public names are listed in `__init__.pyi`. Each is imported on first use, so that `ftslab --help` answers at once.
"""

import lazy_loader

from studies.common.shadows import require_own_sim

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

require_own_sim()
