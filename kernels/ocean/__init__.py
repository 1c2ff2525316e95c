"""Deep-water waves from a spectrum, wakes on them, and the coast that calms them."""
