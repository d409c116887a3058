"""Which stored records today's code would repeat. These numbers are part of each record's key."""

NUMERICS_VERSION = 1  # raise it with a change that moves the results of most methods

# Raise a class's number with a change that moves its results. The records of all other classes stay valid.
REVISIONS: dict[str, int] = {
    "AsymptoticTest": 2,
    "EachOrigin": 2,
    "Guillas": 2,
    "AdaptiveBands": 2,
    "Auto": 2,
    "Ridge": 2,
    "PLS": 2,
    "ARHD": 2,
    "OUPredictor": 2,
    "SeasonalNaive": 2,
    "Adjusted": 2,
    "AdjustedTest": 2,
    "Segmentation": 2,
    "_Scored": 2,
}
