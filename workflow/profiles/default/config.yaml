# Snakemake applies this profile by itself. It lets the next run finish one that was killed.
rerun-incomplete: true
# The default scheduler solves an integer program at each step, which takes longer than it saves.
scheduler: greedy
