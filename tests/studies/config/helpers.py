from studies.config.load import load_study
from studies.config.overrides import from_python, parse


def cells_of(study):
    return [cell for part in study.parts for cell in part.cells]


def received(study, *keys):
    """The values that each cell's experiment gets for these keys."""
    settings = [cell.experiment.settings() for cell in cells_of(study)]
    if len(keys) == 1:
        return [each[keys[0]] for each in settings]
    return [tuple(each[key] for key in keys) for each in settings]


def from_line(line):
    study, *keys = line.split()
    return load_study(study, parse(keys))


def from_keys(study, **keys):
    return load_study(study, from_python(keys))
