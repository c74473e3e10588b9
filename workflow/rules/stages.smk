# The rules, in the order of the data.
# The answer has priority 3, the longest steps 2, and what else the figures wait for 1.


include: "common.smk"
include: "common/inputs.smk"
include: "inputs/download.smk"
include: "inputs/trade.smk"
include: "inputs/networks.smk"
include: "study/levels.smk"
include: "study/ensembles.smk"
include: "study/verdict.smk"
include: "study/rivals.smk"
include: "study/reconstruction.smk"
include: "study/years.smk"
include: "paper/annealed.smk"
include: "paper/schematics.smk"
include: "report/figures.smk"
include: "common/report.smk"
include: "paper/claims.smk"
include: "report/page.smk"
include: "targets.smk"
