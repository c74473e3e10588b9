# snakemake --profile profiles/generic
executor: cluster-generic
jobs: 20 # submissions in the queue at once
cores: 2 # the most that one submission asks for
local-cores: 2 # for downloads and trivial rules, on the login node
retries: 2 # each retry doubles the memory and run time
latency-wait: 60
keep-incomplete: true # or a failed submission would take the old results of all its steps along

# Keep the two lines for your scheduler. resources.runtime is in minutes.

# PBS Pro and OpenPBS
cluster-generic-submit-cmd: mkdir -p logs && qsub -V -j oe -o logs/ -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
cluster-generic-cancel-cmd: qdel

# Grid Engine (SGE), whose memory is per core and whose parallel environment is often called smp
# cluster-generic-submit-cmd: mkdir -p logs && qsub -terse -V -cwd -j y -o logs/ -pe smp {threads} -l h_rss=$(({resources.mem_mb} / {threads}))M -l h_rt=$(({resources.runtime} * 60))
# cluster-generic-cancel-cmd: qdel

# LSF, whose reply is a sentence with the job's id in it
# cluster-generic-submit-cmd: mkdir -p logs && bash -o pipefail -c 'bsub -o logs/%J.out -n {threads} -R "span[hosts=1] rusage[mem={resources.mem_mb}MB]" -W {resources.runtime} <"$0" | sed -n "s/^Job <\([0-9]*\)>.*/\1/p"'
# cluster-generic-cancel-cmd: bkill

# Snakemake cannot see that the scheduler has killed a job unless you add a status command, which
# takes a job's id and prints running, success or failed:
# cluster-generic-status-cmd: my-status-script
