"""The earlier name of `ExternalCode`."""

from studies.common.external import ExternalCode

Outside = ExternalCode
