"""A dyadic factor on pairs of groups, and the groups themselves, learned from one graph.

`seen_pairs` holds what a fit may know. `shrinkage` fits the factor on given nested groups, and
`search` moves and merges groups. `trees` joins the two into a model, and `learned_levels` keeps
only the groups that pay for their description. No sum goes through BLAS, whose rounding depends
on the number of cores.
"""
