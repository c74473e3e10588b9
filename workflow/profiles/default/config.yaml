# Snakemake applies this profile by itself. It lets the next run finish one that was killed.
rerun-incomplete: true
# Snakemake's lock is a file, which outlives a killed run. The workflow takes a lock of the
# operating system in its place, which ends with the process.
nolock: true
# The default scheduler solves an integer program at each step, which takes longer than it saves.
scheduler: greedy
