"""`netrenorm.analyze`: the steps of the workflow for one network, in memory."""

from netrenorm.cli.installed import use_planner

# The planner checks the keys and lists the results, here as in the workflow.
use_planner()
