# snakemake --profile profiles/slurm
executor: slurm
jobs: 20 # submissions in the queue at once
cores: 2 # the most that one submission asks for
local-cores: 2 # for downloads and trivial rules, on the login node
retries: 2 # each retry doubles the memory and run time
latency-wait: 60
keep-incomplete: true # or a failed submission would take the old results of all its steps along

# If your cluster has no default for them:
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
