"""The paper's checkable statements, each with a criterion that was fixed before its result."""
