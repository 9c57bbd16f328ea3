"""The control files and outputs of EPA's Surrogate Tool."""
