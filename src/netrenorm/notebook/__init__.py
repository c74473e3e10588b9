"""`netrenorm.analyze`: the steps of the workflow for one network, in memory."""
