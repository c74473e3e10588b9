"""The paper's checkable statements, each with its passage, our criterion and a verdict."""
