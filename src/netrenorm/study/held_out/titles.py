"""The rows of models.csv in words. The pages read this too, without the model's packages."""

CONFIGURED = "configured"
TITLES = {
    CONFIGURED: "the configured model",
    "size": "the given size",
    "size_distance": "the given size with distance",
    "exponents": "the fit of exponents",
    "degrees": "the fit of degrees",
    "degrees_distance": "the fit of degrees and distance",
    "group_mixing": "mixing between the groups",
    "learned_mixing": "learned mixing",
    "constant": "a constant",
    "configuration_model": "the configuration model",
    "gravity": "gravity",
    "gravity_fixed_effects": "gravity with fixed effects",
}
