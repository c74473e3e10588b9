# Snakemake applies this profile by itself.
__use_yte__: true
__definitions__:
  - from importlib.util import find_spec

rerun-incomplete: true # so that the next run finishes one that was killed
# The tickets follow params, inputs and code by their content. A script that was only touched, or
# installed again, then runs nothing.
rerun-triggers: [mtime, software-env]
# The default scheduler solves an integer program at each step, which takes longer than it saves.
scheduler: greedy
?if find_spec("snakemake_logger_plugin_netrenorm"):
  logger: netrenorm # a line for each step
