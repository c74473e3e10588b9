"""Models judged on pairs that they have not seen, and the answer that follows."""
