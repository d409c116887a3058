"""What was chosen, in words."""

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
    "skew": "a lopsided band for skewed curves",
}
_UNSAID = {"m", "p", "max_p", "changes", "season", "weight_changes", "model_share", *_FAMILIES, *_FLAGS}


def choices(tuning: Mapping[str, float]) -> list[str]:
    """A user's own tuning values keep their names."""
    sentences = []
    if _FAMILIES.keys() <= tuning.keys():
        ranked = sorted(_FAMILIES, key=lambda name: -tuning[name])
        shares = [f"{_FAMILIES[name]} ({tuning[name]:.0%})" for name in ranked if tuning[name] >= 0.005]
        sentences.append(f"The forecast combines {in_words(shares)}.")
    phrases = [f"a season of {tuning['season']:g} curves"] if tuning.get("season", 1) > 1 else []
    phrases += [phrase for name, phrase in _FLAGS.items() if tuning.get(name)]
    phrases += [
        _PHRASES.get(name, f"{name}={{:.4g}}").format(value)
        for name, value in tuning.items()
        if name not in _UNSAID and (value or name != "errors")
    ]
    if {"m", "p"} <= tuning.keys():
        phrases.append(f"a bootstrap on m components with p lags (m={tuning['m']:g}, p={tuning['p']:g})")
    return [*sentences, f"Chosen: {in_words(phrases)}."] if phrases else sentences
