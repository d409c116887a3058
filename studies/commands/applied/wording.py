"""Sentences that describe the settings which a method has chosen from the data."""

from collections.abc import Mapping

from studies.common.labels import in_words

_FAMILIES = {
    "weight_last": "the last curve",
    "weight_mean": "the mean curve",
    "weight_pooled": "autoregressions that all points share",
    "weight_pointwise": "regressions for each point",
    "weight_components": "regressions on principal components",
    "weight_related": "regressions on related series",
    "weight_mixture": "Gaussian models of each point's steps",
}
_PHRASES = {
    "components": "a predictor of dimension {:g}",
    "covariate_components": "covariates of dimension {:g}",
    "order": "order {:g}",
    "bandwidth": "a bandwidth of {:.3g}",
    "block_length": "blocks of {:g} curves",
    "penalty": "a ridge penalty of {:.2g}",
    "first_origin": "errors from curve {:g} on",
    "errors": "bands from {:g} past errors",
}
_FLAGS = {
    "trend_linear": "a straight trend",
    "trend_difference": "differences",
    "differences": "a model of the changes",
    "skew": "an asymmetric band for skewed curves",
}
# These values have a sentence of their own, or are of no interest to a reader.
_NOT_LISTED = {"m", "p", "max_p", "changes", "season", "weight_changes", "model_share", *_FAMILIES, *_FLAGS}
_SMALLEST_WEIGHT = 0.005  # a smaller one would be printed as 0%


def choices(tuning: Mapping[str, float]) -> list[str]:
    """Describe a method's `tuning` in sentences. A value that is not known here, such as a user's, keeps its name."""
    sentences = []
    if _FAMILIES.keys() <= tuning.keys():
        ranked = sorted(_FAMILIES, key=lambda name: -tuning[name])
        shares = [f"{_FAMILIES[name]} ({tuning[name]:.0%})" for name in ranked if tuning[name] >= _SMALLEST_WEIGHT]
        sentences.append(f"The forecast combines {in_words(shares)}.")

    phrases = []
    if tuning.get("season", 1) > 1:
        phrases.append(f"a season of {tuning['season']:g} curves")
    phrases += [phrase for name, phrase in _FLAGS.items() if tuning.get(name)]
    for name, value in tuning.items():
        if name in _NOT_LISTED or (name == "errors" and not value):
            continue
        if name in _PHRASES:
            phrases.append(_PHRASES[name].format(value))
        else:
            phrases.append(f"{name}={value:.4g}")
    if {"m", "p"} <= tuning.keys():
        phrases.append(f"a bootstrap on m components with p lags (m={tuning['m']:g}, p={tuning['p']:g})")
    if phrases:
        sentences.append(f"Chosen: {in_words(phrases)}.")
    return sentences
