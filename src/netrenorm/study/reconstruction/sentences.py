"""What a reconstruction's answer says of its density, and of how far to trust its chances."""

import numpy as np
import pandas as pd

from netrenorm.study.reconstruction.from_flows import FineNetwork
from netrenorm.study.reconstruction.level_up import FEWEST_PAIRS


def answer(found: FineNetwork, densities: pd.DataFrame) -> str:
    return f"{_density(found, densities)} {_trust(found)}"


def _density(found: FineNetwork, densities: pd.DataFrame) -> str:
    coarse = found.law.coarse
    known = f"the {'links' if coarse.flows is None else 'flows'} between {coarse.groups:,} groups"
    start = (
        f"From {known if coarse.groups > 1 else 'their totals alone'}, the "
        f"{len(coarse.labels):,} nodes get {found.expected_links:,.0f} links"
    )
    if not found.density_is_guessed:
        top = densities[densities["delta_factor"] == 1].iloc[0]
        return (
            f"{start}, as given. The likeliest {top['top_pairs']:,.0f} pairs have a mean "
            f"probability of {top['top_probability']:.2f}, if the model is right."
        )
    near = densities[densities["delta_factor"].between(1 / 4, 4)]
    kept = near["top_kept"].min()
    ranking = "is usable" if kept >= 0.5 else "hangs on it too"
    share = "all" if kept == 1 else f"at least {np.floor(100 * kept):.0f}%"
    return (
        f"{start}. That density is a guess, and can be off severalfold, since coarse data cannot "
        "give the number of links: set `links` to the true number. The ranking of pairs "
        f"{ranking}: from {near['expected_links'].min():,.0f} to "
        f"{near['expected_links'].max():,.0f} links, {share} of the likeliest pairs stay the "
        "likeliest."
    )


def _trust(found: FineNetwork) -> str:
    above, law = found.level_up, found.law
    used = f"The rates follow the expected weights to the power {law.exponent:.2g}"
    if above is None:
        needs = f"flows, and {FEWEST_PAIRS} linked and {FEWEST_PAIRS} unlinked pairs of groups"
        reason = f"a trial one level up needs {needs}"
        reason = reason if law.coarse.groups > 1 else "totals show no link"
        return f"{used}. " * (law.exponent != 1) + f"The chances are untested, since {reason}."
    tried = (
        f"Tried one level up, the groups' totals rank their links with an average precision of "
        f"{above.average_precision:.2f} (chance: {above.density:.2f}) and a calibration error of "
        f"{above.calibration_error:.2f}. The nodes' errors can be much larger."
    )
    if law.exponent == 1:
        better = " `weight_exponent: auto` fits flatter chances there."
        return tried + better * (above.exponent != 1 and law.was_tried_on_real_data)
    if law.exponent != above.fitted_exponent:
        return f"{tried} {used}, as given."
    return (
        f"{tried} {used}, which was fitted there and cuts that error to "
        f"{above.fitted_calibration_error:.2f}. `weight_exponent: 1` turns that off."
    )
